namespace Winnow.Vision.Detection;

/// <summary>The detections in one image, best first, and the objects that are there.</summary>
internal sealed record ImageBoxes(Box[] Found, Box[] Truth);

/// <summary>
/// Mean average precision as COCO defines it. A class's detections are taken best first, and each is a hit if it
/// overlaps an object that no better one has claimed. Precision is averaged over 101 points of recall, and that over
/// the classes that have objects.
/// </summary>
internal static class Precision
{
    // COCO's thresholds for the intersection over union: 0.5, 0.55 and so on to 0.95.
    private const int Thresholds = 10;
    private const float FirstThreshold = 0.5f;
    private const float ThresholdStep = 0.05f;

    /// <summary>Recall goes from 0 to 1 in this many steps.</summary>
    private const int RecallSteps = 100;

    /// <summary>
    /// For one image, over all thresholds. With nothing to find, it is 1 unless something is found.
    /// </summary>
    public static double OfImage(Box[] found, Box[] truth)
    {
        if (Array.TrueForAll(truth, box => box.Crowd))
        {
            return Array.Exists(found, box => box.IsConfident) ? 0 : 1;
        }

        ImageBoxes[] image = [new ImageBoxes(found, truth)];
        return Enumerable.Range(0, Thresholds).Average(step => Mean(image, FirstThreshold + (ThresholdStep * step)));
    }

    /// <summary>Over several images, at one threshold. It is NaN if they hold no object.</summary>
    public static double Mean(ImageBoxes[] images, float threshold)
    {
        IEnumerable<Box> objects = images.SelectMany(image => image.Truth).Where(box => !box.Crowd);
        var precisions = new List<double>();
        foreach ((int category, int count) in objects.CountBy(box => box.Class))
        {
            IEnumerable<Match> ranked = images
                .SelectMany(image => MatchesIn(image, category, threshold))
                .OrderByDescending(match => match.Score);
            precisions.Add(AveragePrecision(PrecisionAtEachHit(ranked), count));
        }

        return precisions.Count > 0 ? precisions.Average() : double.NaN;
    }

    /// <summary>Judges an image's detections of one class. A miss that lies in a crowd is left out.</summary>
    private static IEnumerable<Match> MatchesIn(ImageBoxes image, int category, float threshold)
    {
        List<Box> unclaimed = [.. image.Truth.Where(box => box.Class == category)];
        foreach (Box detection in image.Found.Where(box => box.Class == category))
        {
            if (BestObject(detection, unclaimed, threshold) is { } place)
            {
                unclaimed.RemoveAt(place);
                yield return new Match(detection.Score, IsHit: true);
            }
            else if (!IsInCrowd(detection, unclaimed, threshold))
            {
                yield return new Match(detection.Score, IsHit: false);
            }
        }
    }

    /// <summary>The place of the object that overlaps most, and of equals the last; null if none does enough.</summary>
    private static int? BestObject(Box detection, List<Box> truth, float threshold)
    {
        int? best = null;
        float most = threshold;
        for (int i = 0; i < truth.Count; i++)
        {
            float overlap = detection.Overlap(truth[i]);
            if (!truth[i].Crowd && overlap >= most)
            {
                best = i;
                most = overlap;
            }
        }

        return best;
    }

    private static bool IsInCrowd(Box detection, List<Box> truth, float threshold)
    {
        foreach (Box box in truth)
        {
            if (box.Crowd && detection.Overlap(box) >= threshold)
            {
                return true;
            }
        }

        return false;
    }

    private static List<double> PrecisionAtEachHit(IEnumerable<Match> ranked)
    {
        var precisions = new List<double>();
        int seen = 0;
        int hits = 0;
        foreach (Match match in ranked)
        {
            seen++;
            if (match.IsHit)
            {
                hits++;
                precisions.Add((double)hits / seen);
            }
        }

        return precisions;
    }

    /// <summary>Each point of recall takes the best precision at that recall or beyond.</summary>
    private static double AveragePrecision(List<double> precisionAtHit, int objects)
    {
        double sum = 0;
        double best = 0;
        int hits = precisionAtHit.Count;
        for (int point = RecallSteps; point >= 0; point--)
        {
            // Compares the recall, hits / objects, with point / RecallSteps in whole numbers.
            while (hits > 0 && (long)hits * RecallSteps >= (long)point * objects)
            {
                best = Math.Max(best, precisionAtHit[hits - 1]);
                hits--;
            }

            sum += best;
        }

        return sum / (RecallSteps + 1);
    }

    private readonly record struct Match(float Score, bool IsHit);
}
