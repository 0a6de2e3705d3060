using Winnow.History;
using Winnow.Model;

namespace Winnow.Bench;

/// <summary>Seeded suites and histories of any size.</summary>
internal static class Synthetic
{
    public static string[] Tests(int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => $"Company.Product.Area{i % 50}.Feature{i / 20}Tests.Handles_case_number_{i}"),
        ];

    /// <summary>Durations are log-uniform from 10 ms to 30 s. A tenth of the tests break now and then, and stay broken for a few cycles.</summary>
    public static IEnumerable<CycleResults> History(string[] tests, int cycles, double presence = 1)
    {
        var random = new Random(1);
        double[] seconds = [.. tests.Select(_ => 0.01 * Math.Pow(3000, random.NextDouble()))];
        double[] fragility = [.. tests.Select(_ => random.NextDouble() < 0.1 ? 0.02 * random.NextDouble() : 0.0001)];
        bool[] broken = new bool[tests.Length];
        for (int cycle = 1; cycle <= cycles; cycle++)
        {
            var attempts = new List<Attempt>();
            for (int i = 0; i < tests.Length; i++)
            {
                broken[i] = random.NextDouble() < (broken[i] ? 0.55 : fragility[i]);
                if (random.NextDouble() < presence)
                {
                    attempts.Add(
                        new Attempt(
                            tests[i],
                            broken[i] ? Outcome.Failed : Outcome.Passed,
                            Math.Round(seconds[i] * (0.9 + (0.2 * random.NextDouble())), 3)
                        )
                    );
                }
            }

            yield return new CycleResults(new Cycle($"{cycle}"), attempts);
        }
    }
}
