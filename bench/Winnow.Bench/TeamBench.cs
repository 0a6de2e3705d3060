using System.Diagnostics;
using Winnow.History;
using Winnow.Model;

namespace Winnow.Bench;

/// <summary>Shared cycles on a real PostgreSQL server. See <see cref="SimulatedCycle"/>.</summary>
internal static class TeamBench
{
    private const int Seeds = 3;

    /// <summary>The estimated work of each agent in <see cref="Balance"/>.</summary>
    private const double SecondsPerAgent = 8;

    /// <summary>A real duration is its estimate times this, plus a fraction.</summary>
    private const double LeastFactor = 0.5;

    private const int TestsPerModule = 100;

    // Multiples of these irrational numbers spread evenly between 0 and 1, and independently of each other.
    private const double GoldenRatio = 0.618034;
    private const double PlasticRatio = 0.754878;

    /// <summary>Long enough that no two tests share a claim.</summary>
    private const double UnbundledSeconds = 10;

    private const int BareCommits = 500;

    private static readonly BalanceCase[] BalanceCases =
    [
        new("200 tests, each wrong on its own", Tests: 200, Agents: 16, TestsPerError: 1, Group: null),
        new("1,000 tests, each wrong on its own", Tests: 1000, Agents: 16, TestsPerError: 1, Group: null),
        new("1,000 tests, wrong by the file of 25", Tests: 1000, Agents: 16, TestsPerError: 25, Group: null),
        new("4,000 tests in batches, wrong by the file of 100", 4000, 8, TestsPerError: 100, SimulatedCycle.Group),
    ];

    private static readonly LoadCase[] LoadCases =
    [
        new(Agents: 200, Tests: 100_000, Seconds: 0.1, SimulatedCycle.Group),
        new(Agents: 200, Tests: 100_000, Seconds: 0.1, Group: null),
        new(Agents: 200, Tests: 30_000, Seconds: 0, Group: null),
    ];

    /// <summary>The makespan where every estimate is wrong by up to half, beside splits fixed in advance.</summary>
    public static void Balance(string url)
    {
        Workbench.Heading("suite", "agents", "ideal", "by count", "by duration", "shared cycle");
        foreach (BalanceCase suite in BalanceCases)
        {
            Makespans[] rounds = [.. Enumerable.Range(1, Seeds).Select(seed => Compare(url, suite, seed))];
            Workbench.Row(
                suite.Name,
                suite.Agents,
                $"{rounds.Average(round => round.Ideal):0.0} s",
                OverIdeal(rounds, round => round.ByCount),
                OverIdeal(rounds, round => round.ByDuration),
                OverIdeal(rounds, round => round.Shared)
            );
        }
    }

    /// <summary>The time from one batch's end to the next one's start, beside a bare insert and commit.</summary>
    /// <param name="url">The server.</param>
    /// <param name="only">The number of the one row to measure, from 1; null for all.</param>
    public static void Coordination(string url, string? only)
    {
        Workbench.Heading(
            "agents",
            "tests",
            "batches",
            "batches a second",
            "median",
            "mean",
            "99th percentile",
            "bare commit",
            "planning and posting",
            "closing"
        );
        foreach (LoadCase load in LoadCases.Where((_, row) => only is null || only == $"{row + 1}"))
        {
            CycleTimes times = SimulatedCycle.Run(url, TestsOf(load), load.Agents, load.Group);
            double[] gaps = [.. times.Gaps.Order()];
            int batches = gaps.Length + load.Agents;
            string started = load.Group is null ? "started one by one" : "started in batches";
            Workbench.Row(
                load.Agents,
                $"{load.Tests:N0} of {load.Seconds * 1000} ms, {started}",
                $"{batches:N0}",
                $"{batches / times.Makespan:N0}",
                $"{gaps[gaps.Length / 2]:0.0} ms",
                $"{gaps.Average():0.0} ms",
                $"{gaps[gaps.Length * 99 / 100]:0.0} ms",
                $"{BareCommit(url):0.00} ms",
                $"{times.Opening:0.0} s",
                $"{times.Closing:0.0} s"
            );
        }
    }

    private static string OverIdeal(Makespans[] rounds, Func<Makespans, double> makespan)
    {
        double[] excess = Array.ConvertAll(rounds, round => (makespan(round) / round.Ideal) - 1);
        return $"{excess.Average():+0.0%} ({excess.Max():+0.0%})";
    }

    private static Makespans Compare(string url, BalanceCase suite, int seed)
    {
        SleepingTest[] tests = TestsOf(suite, new Random(seed));
        double ideal = Math.Max(tests.Sum(test => test.Actual) / suite.Agents, tests.Max(test => test.Actual));
        double byCount = tests
            .Index()
            .GroupBy(test => test.Index % suite.Agents)
            .Max(part => part.Sum(test => test.Item.Actual));
        double shared = SimulatedCycle.Run(url, tests, suite.Agents, suite.Group).Makespan;
        return new Makespans(ideal, byCount, LongestFirst(tests, suite.Agents), shared);
    }

    /// <summary>Estimates are log-normal, and neighbours share their error.</summary>
    private static SleepingTest[] TestsOf(BalanceCase suite, Random random)
    {
        double[] errors = [.. Enumerable.Range(0, suite.Tests).Select(_ => LeastFactor + random.NextDouble())];
        double[] sizes = [.. Enumerable.Range(0, suite.Tests).Select(_ => Math.Exp(Normal(random)))];
        double scale = SecondsPerAgent * suite.Agents / sizes.Sum();
        return [.. sizes.Select(Test)];

        SleepingTest Test(double size, int number)
        {
            double estimate = size * scale;
            return new SleepingTest(
                new TestId($"t{number:00000}"),
                estimate,
                estimate * errors[number / suite.TestsPerError]
            );
        }
    }

    private static SleepingTest[] TestsOf(LoadCase load)
    {
        return [.. Enumerable.Range(0, load.Tests).Select(Test)];

        SleepingTest Test(int number)
        {
            int module = number / TestsPerModule;
            double typical = load.Seconds * (LeastFactor + (number * GoldenRatio % 1));
            double actual = typical * (LeastFactor + (module * PlasticRatio % 1));

            // Tests that take no time are planned as long ones, so each is claimed alone, as fast as the server can.
            double estimate = load.Seconds > 0 ? typical : UnbundledSeconds;
            return new SleepingTest(new TestId($"suite/module{module}/test_{number}"), estimate, actual);
        }
    }

    /// <summary>By the Box-Muller transform.</summary>
    private static double Normal(Random random)
    {
        double radius = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
        return radius * Math.Cos(2 * Math.PI * random.NextDouble());
    }

    /// <summary>
    /// The real makespan where each test, longest estimate first, goes to the agent with least planned.
    /// </summary>
    private static double LongestFirst(SleepingTest[] tests, int agents)
    {
        double[] planned = new double[agents];
        double[] real = new double[agents];
        foreach (SleepingTest test in tests.OrderByDescending(test => test.Estimate))
        {
            int agent = Array.IndexOf(planned, planned.Min());
            planned[agent] += test.Estimate;
            real[agent] += test.Actual;
        }

        return real.Max();
    }

    /// <returns>Milliseconds.</returns>
    private static double BareCommit(string url)
    {
        using HistoryStore store = HistoryStore.Create(SimulatedCycle.NewProject(url));
        long began = Stopwatch.GetTimestamp();
        for (int row = 0; row < BareCommits; row++)
        {
            store.Server!["INSERT INTO test VALUES (?, 't')"].With(row).Run();
        }

        return Stopwatch.GetElapsedTime(began).TotalMilliseconds / BareCommits;
    }

    private sealed record BalanceCase(string Name, int Tests, int Agents, int TestsPerError, string? Group);

    private sealed record LoadCase(int Agents, int Tests, double Seconds, string? Group);

    private sealed record Makespans(double Ideal, double ByCount, double ByDuration, double Shared);
}
