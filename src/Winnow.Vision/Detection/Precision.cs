namespace Winnow.Vision.Detection;

/// <summary>Mean average precision as COCO defines it: 101 recall points, and the mean over the classes that have objects.</summary>
internal static class Precision
{
    /// <summary>The score from which a detection is taken for an object.</summary>
    public const float Confident = 0.3f;

    /// <summary>For one image, over the overlaps 0.5, 0.55 and so on to 0.95. With nothing to find, it is 1 unless something is found.</summary>
    public static double OfImage(Box[] found, Box[] truth) =>
        Array.Exists(truth, box => !box.Crowd)
            ? Enumerable.Range(0, 10).Average(step => Mean([(found, truth)], 0.5f + (0.05f * step)))
        : Array.Exists(found, box => box.Score >= Confident) ? 0
        : 1;

    /// <summary>Over several images, whose detections are each listed best first.</summary>
    public static double Mean(IReadOnlyCollection<(Box[] Found, Box[] Truth)> images, float overlap) =>
        images
            .SelectMany(image => image.Truth)
            .Where(box => !box.Crowd)
            .CountBy(box => box.Class)
            .Select(kind =>
                Average(
                    [
                        .. images
                            .SelectMany(image => Match(image.Found, image.Truth, kind.Key, overlap))
                            .OrderByDescending(match => match.Score)
                            .Select(match => match.Right),
                    ],
                    kind.Value
                )
            )
            .DefaultIfEmpty(double.NaN)
            .Average();

    private static IEnumerable<(float Score, bool Right)> Match(Box[] found, Box[] truth, int kind, float overlap)
    {
        List<Box> open = [.. truth.Where(box => box.Class == kind)];
        foreach (Box box in found.Where(box => box.Class == kind))
        {
            (int best, float most, bool inCrowd) = (-1, overlap, false);
            for (int i = 0; i < open.Count; i++)
            {
                float shared = box.Overlap(open[i]);
                (best, most, inCrowd) =
                    open[i].Crowd ? (best, most, inCrowd || shared >= overlap)
                    : shared >= most ? (i, shared, inCrowd)
                    : (best, most, inCrowd);
            }

            open.RemoveRange(Math.Max(0, best), best < 0 ? 0 : 1);
            if (best >= 0 || !inCrowd)
            {
                yield return (box.Score, best >= 0);
            }
        }
    }

    private static double Average(bool[] ranked, int objects)
    {
        // The precision at each hit; a recall point takes the best at that recall or beyond.
        double[] precisions =
        [
            .. ranked.Index().Where(match => match.Item).Select((match, hits) => (hits + 1.0) / (match.Index + 1)),
        ];
        (double sum, double best, int hit) = (0, 0, precisions.Length);
        for (int point = 100; point >= 0; point--)
        {
            for (; hit > 0 && 100L * hit >= (long)point * objects; hit--)
            {
                best = Math.Max(best, precisions[hit - 1]);
            }

            sum += best;
        }

        return sum / 101;
    }
}
