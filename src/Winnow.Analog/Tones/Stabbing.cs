namespace Winnow.Analog.Tones;

/// <summary>
/// The fewest frequencies that meet every region, by the first of the two methods of Bentobache, Bounceur, Euler,
/// Kieffer and Mir. The other is <see cref="NetworkSimplex"/>.
/// </summary>
internal static class Stabbing
{
    private const int RegionsPerBucket = 8;
    private const int MostBuckets = 1 << 16;

    /// <summary>Lower edges within this many hertz all go in one bucket, as dividing by less could overflow.</summary>
    private const double LeastSpan = 1e-300;

    /// <summary>
    /// The interval algorithm: go through the regions by upper edge, and put a tone just below each that no tone meets
    /// yet.
    /// </summary>
    public static List<double> ByIntervals(Region[] regions)
    {
        Region[] sorted = [.. regions];
        double[] highs = Array.ConvertAll(sorted, region => region.High);
        Array.Sort(highs, sorted);
        var tones = new List<double>();
        foreach (Region region in sorted)
        {
            if (tones.Count == 0 || region.Low > tones[^1])
            {
                tones.Add(Math.BitDecrement(region.High));
            }
        }

        return tones;
    }

    /// <summary>
    /// Drops, in linear time, most regions that hold another: whatever meets the inner one meets them. The regions are
    /// put in buckets by lower edge, and a region goes if one that starts in a later bucket ends no later.
    /// </summary>
    public static Region[] Innermost(Region[] regions)
    {
        Buckets buckets = BucketsFor(regions);
        double[] earliestEnd = EarliestEnds(regions, buckets);
        return Array.FindAll(regions, region => region.High < earliestEnd[buckets.Of(region.Low) + 1]);
    }

    private static Buckets BucketsFor(Region[] regions)
    {
        double lowest = double.MaxValue;
        double highest = 0;
        foreach (Region region in regions)
        {
            lowest = double.MinNative(lowest, region.Low);
            highest = double.MaxNative(highest, region.Low);
        }

        int count = Math.Clamp(regions.Length / RegionsPerBucket, 1, MostBuckets);
        double span = highest - lowest;
        double perHertz = span > LeastSpan ? (count - 1) / span : 0;
        return new Buckets(count, lowest, perHertz);
    }

    /// <summary>For each bucket, and one past them, the least upper edge of the regions in it or a later one.</summary>
    private static double[] EarliestEnds(Region[] regions, Buckets buckets)
    {
        double[] earliestEnd = new double[buckets.Count + 1];
        Array.Fill(earliestEnd, double.PositiveInfinity);
        foreach (Region region in regions)
        {
            ref double end = ref earliestEnd[buckets.Of(region.Low)];
            end = double.MinNative(end, region.High);
        }

        for (int bucket = buckets.Count - 1; bucket >= 0; bucket--)
        {
            earliestEnd[bucket] = Math.Min(earliestEnd[bucket], earliestEnd[bucket + 1]);
        }

        return earliestEnd;
    }

    /// <summary>Equally wide ranges of frequency, from <paramref name="Lowest"/> up.</summary>
    private readonly record struct Buckets(int Count, double Lowest, double PerHertz)
    {
        public int Of(double hertz) => (int)((hertz - Lowest) * PerHertz);
    }
}
