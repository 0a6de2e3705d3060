using Winnow.History;
using Winnow.Model;

namespace Winnow.Bench;

/// <summary>Seeded suites and histories of any size.</summary>
internal static class Synthetic
{
    private const int Seed = 1;
    private const int Areas = 50;
    private const int TestsInClass = 20;

    private const double ShortestSeconds = 0.01;
    private const double LongestOverShortest = 3000;

    /// <summary>How far a run's duration is from the test's usual one at most, as a share of that.</summary>
    private const double Jitter = 0.1;

    /// <summary>Durations are whole milliseconds.</summary>
    private const int DurationDecimals = 3;

    private const double FragileShare = 0.1;

    // Chances in one cycle.
    private const double HighestFragileBreakChance = 0.02;
    private const double SturdyBreakChance = 0.0001;
    private const double StayBrokenChance = 0.55;

    public static string[] Tests(int count) => [.. Enumerable.Range(0, count).Select(Name)];

    /// <summary>
    /// Durations are log-uniform from 10 ms to 30 s. A tenth of the tests break now and then, and stay broken for a few
    /// cycles. The presence is a test's chance of running in a cycle.
    /// </summary>
    public static IEnumerable<CycleResults> History(string[] tests, int cycles, double presence = 1)
    {
        var random = new Random(Seed);
        TestId[] ids = Array.ConvertAll(tests, test => new TestId(test));
        double[] usualSeconds = Draw(tests.Length, random, UsualSeconds);
        double[] breakChances = Draw(tests.Length, random, BreakChance);
        bool[] broken = new bool[tests.Length];
        for (int cycle = 1; cycle <= cycles; cycle++)
        {
            var attempts = new List<Attempt>();
            for (int test = 0; test < tests.Length; test++)
            {
                double chance = broken[test] ? StayBrokenChance : breakChances[test];
                broken[test] = random.NextDouble() < chance;
                if (random.NextDouble() < presence)
                {
                    Outcome outcome = broken[test] ? Outcome.Failed : Outcome.Passed;
                    attempts.Add(new Attempt(ids[test], outcome, Jittered(usualSeconds[test], random)));
                }
            }

            yield return new CycleResults(new Cycle($"{cycle}"), attempts);
        }
    }

    private static string Name(int test) =>
        $"Company.Product.Area{test % Areas}.Feature{test / TestsInClass}Tests.Handles_case_number_{test}";

    private static double[] Draw(int count, Random random, Func<Random, double> distribution)
    {
        double[] values = new double[count];
        for (int i = 0; i < count; i++)
        {
            values[i] = distribution(random);
        }

        return values;
    }

    private static double UsualSeconds(Random random) =>
        ShortestSeconds * Math.Pow(LongestOverShortest, random.NextDouble());

    private static double BreakChance(Random random)
    {
        bool fragile = random.NextDouble() < FragileShare;
        return fragile ? HighestFragileBreakChance * random.NextDouble() : SturdyBreakChance;
    }

    private static double Jittered(double seconds, Random random)
    {
        double factor = 1 - Jitter + (2 * Jitter * random.NextDouble());
        return Math.Round(seconds * factor, DurationDecimals);
    }
}
