using Winnow.Covering;

namespace Winnow.Analog.Tones;

/// <summary>
/// The fewest frequencies that meet some region of every fault, as a set cover. Wide regions would make its matrix dense,
/// and are nearly always met anyway, so a large problem starts with the narrowest faults and adds those that get missed.
/// </summary>
internal static class Hitting
{
    private const long SmallMatrix = 300_000;
    private const long LargestMatrix = 8_000_000;

    /// <summary>Frequencies, ascending, and a number of them that no answer can beat.</summary>
    public static (List<double> Tones, int Bound) Solve(Region[] regions, TimeSpan? timeLimit, int seed)
    {
        var effort = new Effort(timeLimit);
        Region[][] faults = [.. regions.GroupBy(region => region.Fault).Select(fault => Union(fault).ToArray())];
        double[] everywhere = Candidates([.. faults.SelectMany(fault => fault)]);
        long[] reach = Array.ConvertAll(faults, fault => fault.Sum(region => (long)Within(everywhere, region).Length));
        Array.Sort(reach, faults);
        long size = 0;
        List<Region[]> active =
        [
            .. faults.TakeWhile((_, fault) => (size += reach[fault]) <= SmallMatrix || fault < 100),
        ];
        (List<double> best, int bound) = (Complete([], faults), 1);
        for (
            int round = 1;
            best.Count > bound && (round == 1 || (effort.ByClock ? effort.Left > 0.3 : round < 12));
            round++
        )
        {
            double[] candidates = Candidates([.. active.SelectMany(fault => fault)]);
            if (
                round > 1
                && active.Sum(fault => fault.Sum(region => (long)Within(candidates, region).Length)) > LargestMatrix
            )
            {
                break;
            }

            bool whole = active.Count == faults.Length;
            Cover cover = CoverSolver.Solve(
                Matrix(candidates, active),
                timeLimit is null ? null : TimeSpan.FromSeconds(effort.Left / (whole ? 1 : 6)),
                seed + round,
                whole ? CoverSolver.DefaultSeconds : 0.3
            );
            double[] tones = Array.ConvertAll(cover.Sets, set => candidates[set]);
            Region[][] missed = Array.FindAll(faults, fault =>
                Array.TrueForAll(fault, region => Within(tones, region).Length == 0)
            );
            List<double> completed = Complete(tones, missed);
            (best, bound) = (completed.Count < best.Count ? completed : best, Math.Max(bound, (int)cover.LowerBound));
            active.AddRange(missed.Take(Math.Max(100, active.Count)));
            if (whole)
            {
                break;
            }
        }

        return (best, Math.Min(bound, best.Count));
    }

    /// <summary>Joins regions that overlap or touch, whatever their measures.</summary>
    public static List<Region> Union(IEnumerable<Region> regions)
    {
        var joined = new List<Region>();
        foreach (Region region in regions.OrderBy(region => region.Low))
        {
            if (joined.Count > 0 && region.Low <= joined[^1].High)
            {
                joined[^1] = joined[^1] with { High = Math.Max(joined[^1].High, region.High) };
                continue;
            }

            joined.Add(region);
        }

        return joined;
    }

    /// <summary>The only frequencies worth trying, ascending: the last lower edge before each upper edge.</summary>
    public static double[] Candidates(Region[] regions)
    {
        double[] lows = Array.ConvertAll(regions, region => region.Low);
        Array.Sort(lows);
        return [.. regions.Select(region => lows[Below(lows, region.High) - 1]).Distinct().Order()];
    }

    /// <summary>Which of some ascending frequencies lie in a region.</summary>
    public static (int First, int Length) Within(ReadOnlySpan<double> frequencies, Region region) =>
        Below(frequencies, region.Low) is var first ? (first, Below(frequencies, region.High) - first) : default;

    private static int Below(ReadOnlySpan<double> sorted, double limit)
    {
        (int low, int high) = (0, sorted.Length);
        while (low < high)
        {
            (low, high) = sorted[(low + high) / 2] < limit ? (((low + high) / 2) + 1, high) : (low, (low + high) / 2);
        }

        return low;
    }

    private static CoverProblem Matrix(double[] candidates, List<Region[]> faults)
    {
        List<int>[] sets = Array.ConvertAll(candidates, _ => new List<int>());
        for (int fault = 0; fault < faults.Count; fault++)
        {
            foreach ((int first, int length) in faults[fault].Select(region => Within(candidates, region)))
            {
                Array.ForEach(sets[first..(first + length)], set => set.Add(fault));
            }
        }

        return new CoverProblem(
            Array.ConvertAll(sets, _ => 1L),
            Array.ConvertAll(sets, set => set.ToArray()),
            faults.Count
        );
    }

    /// <summary>Adds tones for the missed faults, each by its widest region.</summary>
    private static List<double> Complete(double[] tones, Region[][] missed) =>
        [
            .. tones
                .Union(
                    Stabbing.ByIntervals(
                        Array.ConvertAll(missed, fault => fault.MaxBy(region => region.High - region.Low))
                    )
                )
                .Order(),
        ];
}
