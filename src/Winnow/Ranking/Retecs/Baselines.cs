using Winnow.Ranking.Auto;

namespace Winnow.Ranking.Retecs;

/// <summary>The three methods with which the RETECS paper compares its agents.</summary>
internal static class Baselines
{
    public static double[] Random(Assessment tests, RankerSettings settings) =>
        Array.ConvertAll(tests.Keys, key =>
            SeededRandom.For(settings.Seed, (ulong)tests.Cycle, SeededRandom.Hash(key)).Fraction()
        );

    /// <summary>By the last verdicts, the latest counting most, and then by the longest idle.</summary>
    public static double[] Sorting(Assessment tests, RankerSettings settings)
    {
        var states = new States(tests, settings.HistoryLength);
        (ulong, double)[] keys =
        [
            .. Enumerable.Range(0, tests.Count).Select(test => (states.Verdicts(test), states.Idleness(test))),
        ];
        (ulong, double)[] levels = [.. keys.Distinct().Order()];
        return Array.ConvertAll(keys, key => (double)Array.BinarySearch(levels, key));
    }

    /// <summary>By the sum of the network agent's inputs.</summary>
    public static double[] Weighting(Assessment tests, RankerSettings settings)
    {
        var states = new States(tests, settings.HistoryLength);
        return
        [
            .. Enumerable.Range(0, tests.Count).Select(test => states.Continuous(test).Sum(input => (double)input)),
        ];
    }
}
