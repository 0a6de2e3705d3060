using Winnow.Metamorphic;
using Winnow.Vision.Images;
using Winnow.Vision.Models;

namespace Winnow.Vision.Detection;

/// <summary>
/// Spieker and Gotlieb's rule: a follow-up fails if its mAP is too far below the source's. Without annotations, the
/// source's confident boxes are the truth.
/// </summary>
internal sealed class DetectorCheck(OnnxModel model, Dictionary<string, Box[]>? annotations)
{
    /// <summary>The paper's limit, which is close to a tenth of its model's mAP.</summary>
    private const double MostDrop = 0.05;

    /// <summary>The intersection over union for which <see cref="SourceMap"/> is given.</summary>
    private const float ReportedOverlap = 0.5f;

    /// <summary>The answer for each unchanged image, by its file.</summary>
    private readonly Dictionary<string, Detections> _sources = [];

    /// <summary>The mAP over the unchanged images seen so far; null without annotations.</summary>
    public double? SourceMap
    {
        get
        {
            if (annotations is null)
            {
                return null;
            }

            ImageBoxes[] images = [.. _sources.Values.Select(source => new ImageBoxes(source.Boxes, source.Truth))];
            return Precision.Mean(images, ReportedOverlap);
        }
    }

    public static bool Holds(Trial<Picture, Detections> trial) =>
        trial.FollowUpOutput.Map >= trial.SourceOutput.Map - MostDrop;

    /// <summary>A file's first picture is its source; later ones are follow-ups.</summary>
    public Detections Run(Picture picture)
    {
        Box[] found = Yolox.Detect(model, picture);
        Box[] truth = Box.Follow(TruthInSource(picture.File, found), picture);
        var detections = new Detections(found, truth, Precision.OfImage(found, truth));
        _sources.TryAdd(picture.File, detections);
        return detections;
    }

    private IEnumerable<Box> TruthInSource(string file, Box[] found)
    {
        if (_sources.TryGetValue(file, out Detections? source))
        {
            return source.Truth;
        }

        if (annotations is not null)
        {
            return annotations[Path.GetFileName(file)];
        }

        return found.Where(box => box.IsConfident);
    }
}
