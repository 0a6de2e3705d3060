using Winnow.Metamorphic;
using Winnow.Vision.Images;
using Winnow.Vision.Models;

namespace Winnow.Vision.Detection;

/// <summary>A detector's boxes, best first, and their mean average precision against the objects that should be there.</summary>
internal sealed record Detections(Box[] Boxes, Box[] Truth, double Map)
{
    /// <summary>How good the detections are, how many, how sure and how large.</summary>
    public float[] Context(Picture picture)
    {
        Box[] sure = [.. Boxes.Where(box => box.Score >= Precision.Confident)];
        float Mean(Func<Box, float> of) => sure.Select(of).DefaultIfEmpty().Average();
        return
        [
            (float)Map,
            MathF.Log(1 + sure.Length),
            Mean(box => box.Score),
            Mean(box => MathF.Sqrt(box.Area / picture.Width / picture.Height)),
            Mean(box => box.Bounds.Width / (box.Bounds.Width + box.Bounds.Height)),
        ];
    }

    public override string ToString() => $"mAP {Map:0.000}";
}

/// <summary>The paper's rule: a follow-up fails if its mAP is more than 0.05 below the source's. Without annotations, the source's confident boxes are the truth.</summary>
internal sealed class DetectorCheck(OnnxModel model, Dictionary<string, Box[]>? annotations)
{
    private const double MostDrop = 0.05;

    private readonly Dictionary<string, Detections> _sources = [];

    /// <summary>The mAP at an overlap of 0.5 over the unchanged images seen so far; null without annotations.</summary>
    public double? SourceMap =>
        annotations is null
            ? null
            : Precision.Mean([.. _sources.Values.Select(source => (source.Boxes, source.Truth))], 0.5f);

    public static bool Holds(Trial<Picture, Detections> trial) =>
        trial.FollowUpOutput.Map >= trial.SourceOutput.Map - MostDrop;

    /// <summary>A file's first picture is its source; later ones are follow-ups.</summary>
    public Detections Run(Picture picture)
    {
        Box[] boxes = Yolox.Detect(model, picture);
        Box[] truth = Box.Follow(
            _sources.GetValueOrDefault(picture.File)?.Truth
                ?? annotations?[Path.GetFileName(picture.File)]
                ?? boxes.Where(box => box.Score >= Precision.Confident),
            picture
        );
        var detections = new Detections(boxes, truth, Precision.OfImage(boxes, truth));
        _sources.TryAdd(picture.File, detections);
        return detections;
    }
}
