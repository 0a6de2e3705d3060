using System.Collections;

namespace Winnow.Analog.Tones;

/// <summary>Operations on regions as half-open intervals of frequency.</summary>
internal static class Intervals
{
    /// <summary>Joins regions that overlap or touch, whatever their measures. The result is ascending.</summary>
    public static List<Region> Union(IEnumerable<Region> regions)
    {
        var joined = new List<Region>();
        foreach (Region region in regions.OrderBy(region => region.Low))
        {
            if (joined.Count > 0 && region.Low <= joined[^1].High)
            {
                joined[^1] = joined[^1] with { High = Math.Max(joined[^1].High, region.High) };
            }
            else
            {
                joined.Add(region);
            }
        }

        return joined;
    }

    /// <summary>What is left of a region without some holes, which are ascending.</summary>
    public static IEnumerable<Region> Subtract(Region region, List<Region> holes)
    {
        double from = region.Low;
        foreach (Region hole in holes)
        {
            double to = Math.Min(hole.Low, region.High);
            if (from < to)
            {
                yield return new Region(region.Fault, region.Measure, from, to);
            }

            from = Math.Max(from, hole.High);
        }

        if (from < region.High)
        {
            yield return new Region(region.Fault, region.Measure, from, region.High);
        }
    }

    /// <summary>Whether no fault has two regions.</summary>
    public static bool OnePerFault(Region[] regions)
    {
        var seen = new BitArray(regions.Length + 1);
        foreach (Region region in regions)
        {
            if (region.Fault >= seen.Length)
            {
                seen.Length = (2 * region.Fault) + 1;
            }

            if (seen[region.Fault])
            {
                return false;
            }

            seen[region.Fault] = true;
        }

        return true;
    }

    /// <summary>The only frequencies worth trying, ascending: the last lower edge before each upper edge.</summary>
    public static double[] Candidates(Region[] regions)
    {
        double[] lows = Array.ConvertAll(regions, region => region.Low);
        Array.Sort(lows);
        double LastLowBeforeEnd(Region region) => lows[CountBelow(lows, region.High) - 1];

        return [.. regions.Select(LastLowBeforeEnd).Distinct().Order()];
    }

    /// <summary>Which of some ascending frequencies lie in a region.</summary>
    public static IndexRange Within(ReadOnlySpan<double> frequencies, Region region) =>
        new(CountBelow(frequencies, region.Low), CountBelow(frequencies, region.High));

    /// <summary>How many pairs there are of one of some ascending frequencies and a region that holds it.</summary>
    public static long CountHits(double[] frequencies, Region[] regions)
    {
        long hits = 0;
        foreach (Region region in regions)
        {
            hits += Within(frequencies, region).Count;
        }

        return hits;
    }

    private static int CountBelow(ReadOnlySpan<double> ascending, double limit)
    {
        int low = 0;
        int high = ascending.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (ascending[middle] < limit)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}

/// <summary>The indexes from <paramref name="Start"/> up to, but not including, <paramref name="End"/>.</summary>
internal readonly record struct IndexRange(int Start, int End)
{
    public int Count => End - Start;
}
