using Winnow.Metamorphic;
using Winnow.Vision.Images;
using Winnow.Vision.Tasks;

namespace Winnow.Vision.Detection;

/// <summary>
/// Spieker and Gotlieb's rule: a follow-up fails if its mAP is too far below the source's. Without annotations, the
/// source's confident boxes are the truth.
/// </summary>
internal sealed class DetectorCheck(ModelTask task, IBoxLayout layout, Dictionary<string, Box[]>? annotations)
{
    /// <summary>The paper's limit, which is close to a tenth of its model's mAP.</summary>
    private const double MostDrop = 0.05;

    /// <summary>A drop this much beyond the limit has the lowest margin.</summary>
    private const double WidestMargin = 0.25;

    /// <summary>The intersection over union for which the unchanged images' mAP is given.</summary>
    private const float ReportedOverlap = 0.5f;

    /// <summary>A lower mAP is suspect.</summary>
    private const double LeastMap = 0.1;

    /// <summary>This share of images with no box is as suspect as all.</summary>
    private const double NearlyAll = 0.9;

    /// <summary>The answer for each unchanged image, by its file.</summary>
    private readonly Dictionary<string, Detections> _sources = [];

    public static bool Holds(Trial<Picture, Detections> trial) =>
        trial.FollowUpOutput.Map >= trial.SourceOutput.Map - MostDrop;

    public static double MarginOf(Trial<Picture, Detections> trial) =>
        (trial.FollowUpOutput.Map - trial.SourceOutput.Map + MostDrop) / WidestMargin;

    public SourceAnswers Answers()
    {
        ImageBoxes[] images = [.. _sources.Values.Select(source => new ImageBoxes(source.Boxes, source.Truth))];
        double? map = annotations is null ? null : Precision.Mean(images, ReportedOverlap);
        int empty = images.Count(image => !Array.Exists(image.Found, box => box.IsConfident));
        string? oddity = map < LeastMap ? $"the mAP is only {map:0.000}" : null;
        if (empty >= NearlyAll * images.Length)
        {
            oddity = $"{empty:N0} get no box";
        }

        bool foundNothing = empty == images.Length || _sources.Values.All(source => source.Map <= MostDrop);
        return new SourceAnswers(images.Length, oddity)
        {
            Map = map,
            Blindness = foundNothing ? SourceAnswers.FoundNothing : null,
        };
    }

    /// <summary>A file's first picture is its source; later ones are follow-ups.</summary>
    public Detections Run(Picture picture)
    {
        List<Box> proposed = layout.Propose(task.Run(picture), task.Feed.Shape);
        Box[] found = Suppression.Apply(proposed, picture, task.Feed.PlaceOf(picture), layout.IsFinal);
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
