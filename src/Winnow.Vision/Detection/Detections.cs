using Winnow.Vision.Images;

namespace Winnow.Vision.Detection;

/// <summary>A detector's answer for one image.</summary>
/// <param name="Boxes">What it found, best first.</param>
/// <param name="Truth">The objects that should be there.</param>
/// <param name="Map">The mean average precision of the one against the other.</param>
internal sealed record Detections(Box[] Boxes, Box[] Truth, double Map)
{
    /// <summary>How good the detections are, how many, how sure, how large and how wide.</summary>
    public float[] Context(Picture picture)
    {
        Box[] confident = [.. Boxes.Where(box => box.IsConfident)];
        float logCount = MathF.Log(1 + confident.Length);
        float score = MeanOf(confident, box => box.Score);
        float size = MeanOf(confident, box => MathF.Sqrt(box.Area / picture.Width / picture.Height));
        float wideness = MeanOf(confident, box => box.Bounds.Width / (box.Bounds.Width + box.Bounds.Height));
        return [(float)Map, logCount, score, size, wideness];
    }

    public override string ToString() => $"mAP {Map:0.000}";

    /// <summary>0 if there are no boxes.</summary>
    private static float MeanOf(Box[] boxes, Func<Box, float> measure) =>
        boxes.Select(measure).DefaultIfEmpty().Average();
}
