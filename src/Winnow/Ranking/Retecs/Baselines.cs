using Winnow.Ranking.Auto;

namespace Winnow.Ranking.Retecs;

/// <summary>The three methods with which the RETECS paper compares its agents. Each gives priorities.</summary>
internal static class Baselines
{
    public static double[] Random(Assessment tests, RankerSettings settings)
    {
        double[] priorities = new double[tests.Count];
        for (int test = 0; test < tests.Count; test++)
        {
            priorities[test] = tests.RandomFor(test, settings.Seed).Fraction();
        }

        return priorities;
    }

    /// <summary>By the last verdicts, the latest counting most, and then by the longest idle.</summary>
    public static double[] Sorting(Assessment tests, RankerSettings settings)
    {
        var states = new States(tests, settings.HistoryLength);
        var sortKeys = new (ulong Verdicts, double Idleness)[tests.Count];
        for (int test = 0; test < tests.Count; test++)
        {
            sortKeys[test] = (states.Verdicts(test), states.Idleness(test));
        }

        // A priority is the key's rank among the distinct keys, so that equal keys stay tied.
        (ulong Verdicts, double Idleness)[] ranked = [.. sortKeys.Distinct().Order()];
        return Array.ConvertAll(sortKeys, key => (double)Array.BinarySearch(ranked, key));
    }

    /// <summary>By the sum of the network agent's inputs.</summary>
    public static double[] Weighting(Assessment tests, RankerSettings settings)
    {
        var states = new States(tests, settings.HistoryLength);
        double[] priorities = new double[tests.Count];
        for (int test = 0; test < tests.Count; test++)
        {
            priorities[test] = states.Continuous(test).Sum(input => (double)input);
        }

        return priorities;
    }
}
