using System.Collections.Concurrent;
using System.Diagnostics;
using Winnow.Execution;
using Winnow.Execution.Postgres;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;

namespace Winnow.Bench;

/// <summary>
/// Shared cycles on a real PostgreSQL server. Each agent is the product's own loop on its own connection, in one
/// process, with a runner whose tests only sleep.
/// </summary>
internal static class TeamBench
{
    /// <summary>The makespan where every estimate is wrong by up to half, beside splits that are fixed in advance.</summary>
    public static void Balance(string url)
    {
        Workbench.Heading("suite", "agents", "ideal", "by count", "by duration", "shared cycle");
        foreach (
            (string name, int tests, int agents, int perFile, string? group) in new (string, int, int, int, string?)[]
            {
                ("200 tests, each wrong on its own", 200, 16, 1, null),
                ("1,000 tests, each wrong on its own", 1000, 16, 1, null),
                ("1,000 tests, wrong by the file of 25", 1000, 16, 25, null),
                ("4,000 tests in batches, wrong by the file of 100", 4000, 8, 100, "sleep"),
            }
        )
        {
            double[][] rounds =
            [
                .. Enumerable
                    .Range(1, 3)
                    .Select(seed =>
                    {
                        var random = new Random(seed);
                        double[] errors = [.. Enumerable.Range(0, tests).Select(_ => 0.5 + random.NextDouble())];
                        double[] shape =
                        [
                            .. errors.Select(_ =>
                                Math.Exp(
                                    Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()))
                                        * Math.Cos(2 * Math.PI * random.NextDouble())
                                )
                            ),
                        ];
                        double scale = 8.0 * agents / shape.Sum();
                        Dictionary<string, double> estimates = shape
                            .Select((size, i) => ($"t{i:00000}", size * scale))
                            .ToDictionary();
                        Dictionary<string, double> actual = estimates
                            .Select((test, i) => (test.Key, test.Value * errors[i / perFile]))
                            .ToDictionary();
                        double ideal = Math.Max(actual.Values.Sum() / agents, actual.Values.Max());
                        double byCount = actual
                            .Values.Index()
                            .GroupBy(test => test.Index % agents)
                            .Max(part => part.Sum(test => test.Item));
                        return new[]
                        {
                            ideal,
                            byCount / ideal,
                            LongestFirst(estimates, actual, agents) / ideal,
                            Simulate(url, estimates, actual, agents, group).Makespan / ideal,
                        };
                    }),
            ];
            string Over(int column) =>
                $"{rounds.Average(round => round[column] - 1):+0.0%} ({rounds.Max(round => round[column] - 1):+0.0%})";
            Workbench.Row(name, agents, $"{rounds.Average(round => round[0]):0.0} s", Over(1), Over(2), Over(3));
        }
    }

    /// <summary>The time from one batch's end to the next one's start, beside a bare insert and commit.</summary>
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
        foreach (
            (int agents, int tests, double seconds, string? group) in new (int, int, double, string?)[]
            {
                (200, 100_000, 0.1, "sleep"),
                (200, 100_000, 0.1, null),
                (200, 30_000, 0, null),
            }.Where((_, row) => only is null || only == $"{row + 1}")
        )
        {
            Dictionary<string, double> durations = Enumerable
                .Range(0, tests)
                .ToDictionary(i => $"suite/module{i / 100}/test_{i}", i => seconds * (0.5 + (i * 0.618034 % 1)));

            // Tests that take no time are planned as long ones, so that each is claimed on its own, as fast as the server can.
            Simulation run = Simulate(
                url,
                durations.ToDictionary(test => test.Key, test => seconds > 0 ? test.Value : 10),
                durations.Select((test, i) => (test.Key, test.Value * (0.5 + (i / 100 * 0.754878 % 1)))).ToDictionary(),
                agents,
                group
            );
            double[] gaps = [.. run.Gaps.Order()];
            Workbench.Row(
                agents,
                $"{tests:N0} of {seconds * 1000} ms, {(group is null ? "started one by one" : "started in batches")}",
                $"{gaps.Length + agents:N0}",
                $"{(gaps.Length + agents) / run.Makespan:N0}",
                $"{gaps[gaps.Length / 2]:0.0} ms",
                $"{gaps.Average():0.0} ms",
                $"{gaps[gaps.Length * 99 / 100]:0.0} ms",
                $"{BareCommit(url):0.00} ms",
                $"{run.Opening:0.0} s",
                $"{run.Closing:0.0} s"
            );
        }
    }

    private static double LongestFirst(
        Dictionary<string, double> estimates,
        Dictionary<string, double> actual,
        int agents
    )
    {
        (double[] planned, double[] real) = (new double[agents], new double[agents]);
        foreach ((string test, double estimate) in estimates.OrderByDescending(test => test.Value))
        {
            int agent = Array.IndexOf(planned, planned.Min());
            (planned[agent], real[agent]) = (planned[agent] + estimate, real[agent] + actual[test]);
        }

        return real.Max();
    }

    private static string NewProject(string url) =>
        $"{url}{(url.Contains('?') ? '&' : '?')}project=bench-{Guid.NewGuid():N}";

    private static double BareCommit(string url)
    {
        using HistoryStore store = HistoryStore.Create(NewProject(url));
        long began = Stopwatch.GetTimestamp();
        Enumerable
            .Range(0, 500)
            .ToList()
            .ForEach(row => store.Server!["INSERT INTO test VALUES (?, 't')"].With(row).Run());
        return Stopwatch.GetElapsedTime(began).TotalMilliseconds / 500;
    }

    private static Simulation Simulate(
        string server,
        Dictionary<string, double> estimates,
        Dictionary<string, double> actual,
        int agents,
        string? group
    )
    {
        ThreadPool.SetMinThreads(agents + 8, agents + 8);
        string url = NewProject(server);
        Link[] links =
        [
            .. Enumerable
                .Range(0, agents)
                .Select(_ => new Link(
                    HistoryStore.Create(url),
                    TimeSpan.FromMinutes(1),
                    Console.Error.WriteLine,
                    CancellationToken.None
                )),
        ];
        HistoryStore store = links[0].Store;
        store.Write(writer =>
        {
            writer.Add(new Cycle("past"), estimates.Select(test => new Attempt(test.Key, Outcome.Passed, test.Value)));
            writer.LearnCost("sleep", 0, 1);
        });

        var clock = Stopwatch.StartNew();
        var request = new PlanRequest(
            [.. estimates.Keys.Select(id => new ListedTest(id, group))],
            Lab.Plain.WithWorkers(agents)
        );
        Board board = Board.Share(links[0], Cycle.Begin("now", null), () =>
            (Agenda.Of(Planner.Plan(request, store)), _ => { })
        );
        double opening = clock.Elapsed.TotalSeconds;
        links[1..]
            .ToList()
            .ForEach(link =>
                Board.Share(link, board.Cycle, () => throw new InvalidOperationException("planned twice"))
            );

        var runner = new Sleeper(actual, clock);
        Task.WaitAll(
            links.Select(
                (link, seat) =>
                    Task.Run(async () =>
                    {
                        using var lease = new Lease(CrewTiming.Usual.Term, null);
                        var crew = new Crew(
                            link,
                            board,
                            new Spool(link, Path.GetTempPath(), Console.Error.WriteLine),
                            lease,
                            CrewTiming.Usual
                        );
                        RunResult own = await crew.WorkAsync(
                            request.Lab with
                            {
                                Agents = [request.Lab.Agents[seat]],
                            },
                            runner,
                            new RunOptions(),
                            new CrewView(new Silent()),
                            CancellationToken.None
                        );
                        Trace.Assert(
                            own.Problems.Count == 0,
                            string.Join("; ", own.Problems.Select(problem => problem.Message))
                        );
                    })
            )
        );

        // Each machine would read the verdict, and one would record it; here that is done once.
        long closing = Stopwatch.GetTimestamp();
        int passed = Outcomes.Of(board, store.Server!, interrupted: false).With(TestStatus.Passed).Count;
        Outcomes.Record(links[0], board.Id);
        var result = new Simulation(
            (runner.Ends.Values.Max() - runner.First).TotalSeconds,
            [.. runner.Gaps],
            opening,
            Stopwatch.GetElapsedTime(closing).TotalSeconds
        );
        Trace.Assert(
            passed == actual.Count && store.Cycles().Last().Attempts.Count == actual.Count,
            "a test was not recorded exactly once"
        );
        Array.ForEach(links, link => link.Store.Dispose());
        return result;
    }

    private sealed record Simulation(double Makespan, double[] Gaps, double Opening, double Closing);

    private sealed class Sleeper(Dictionary<string, double> seconds, Stopwatch clock) : IRunner
    {
        private readonly Lazy<TimeSpan> _first = new(() => clock.Elapsed);

        public TimeSpan First => _first.Value;

        public ConcurrentDictionary<string, TimeSpan> Ends { get; } = [];

        /// <summary>Milliseconds.</summary>
        public ConcurrentBag<double> Gaps { get; } = [];

        public Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel) =>
            throw new NotSupportedException();

        public Task RunAsync(BatchRun batch)
        {
            _ = First;

            // Within a claim the ranks count up from 0.
            if (batch.Batch.Tests[0].Rank == 0 && Ends.TryGetValue(batch.Agent.Name, out TimeSpan last))
            {
                Gaps.Add((clock.Elapsed - last).TotalMilliseconds);
            }

            Thread.Sleep((int)Math.Round(1000 * batch.Tests.Sum(test => seconds[test])));
            Ends[batch.Agent.Name] = clock.Elapsed;
            Array.ForEach(batch.Tests, test => batch.Report(new TestResult(test, Outcome.Passed, seconds[test])));
            return Task.CompletedTask;
        }

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }

    private sealed class Silent : IRunObserver
    {
        public void Ended(TestResult result, int attempt, bool willRetry) { }

        public void Problem(RunnerException problem) => Note(problem.Message);

        public void Note(string message) => Console.Error.WriteLine(message);

        public void Tick(TimeSpan elapsed, IReadOnlyList<(string Agent, string? Test, TimeSpan Time)> running) { }
    }
}
