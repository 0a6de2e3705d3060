using System.Collections.Concurrent;
using System.Diagnostics;
using Winnow.Execution;
using Winnow.Execution.Claims;
using Winnow.Execution.Postgres;
using Winnow.Execution.Queues;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;

namespace Winnow.Bench;

/// <summary>A test that only sleeps, with the seconds that it is expected to take and those that it does.</summary>
internal sealed record SleepingTest(TestId Id, double Estimate, double Actual);

/// <param name="Makespan">Seconds from the first test's start to the last one's end.</param>
/// <param name="Gaps">Milliseconds from each batch's end to the start of its agent's next.</param>
/// <param name="Opening">Seconds for planning and posting.</param>
/// <param name="Closing">Seconds for one verdict and for moving the results into the history.</param>
internal sealed record CycleTimes(double Makespan, double[] Gaps, double Opening, double Closing);

/// <summary>
/// A shared cycle on a real PostgreSQL server. Each agent is the product's own executor and queue on a connection of
/// its own, all in one process, with a runner whose tests only sleep.
/// </summary>
internal static class SimulatedCycle
{
    /// <summary>The group of tests that are started in batches.</summary>
    public const string Group = "sleep";

    /// <summary>Threads beside the one that each agent blocks.</summary>
    private const int SpareThreads = 8;

    private static readonly TimeProvider Clock = TimeProvider.System;

    public static string NewProject(string url) =>
        $"{url}{(url.Contains('?') ? '&' : '?')}project=bench-{Guid.NewGuid():N}";

    public static CycleTimes Run(string server, SleepingTest[] tests, int agents, string? group) =>
        RunAsync(NewProject(server), tests, agents, group).GetAwaiter().GetResult();

    private static async Task<CycleTimes> RunAsync(string url, SleepingTest[] tests, int agents, string? group)
    {
        ThreadPool.SetMinThreads(agents + SpareThreads, agents + SpareThreads);
        using HistoryStore store = HistoryStore.Create(url);
        store.Write(writer =>
        {
            writer.Add(new Cycle("past"), tests.Select(test => new Attempt(test.Id, Outcome.Passed, test.Estimate)));
            writer.LearnCost(Group, startup: 0, pace: 1);
        });
        Lab lab = Lab.Plain.WithWorkers(agents);
        StoreConnection[] connections = await Task.WhenAll(lab.Agents.Select(_ => ConnectAsync(url)));

        var opening = Stopwatch.StartNew();
        var request = new PlanRequest([.. tests.Select(test => new ListedTest(test.Id, group))], lab);
        var cycle = Cycle.Begin("now", Head.Unknown, Clock);
        PostedCycle posted = await CyclePoster.JoinAsync(connections[0], cycle, history =>
            CyclePlanner.Plan(request, history)
        );
        opening.Stop();

        var runner = new Sleeper(tests);
        await Task.WhenAll(
            connections.Select(
                (connection, seat) =>
                    Task.Run(() => WorkAsync(connection, posted, lab with { Agents = [lab.Agents[seat]] }, runner))
            )
        );

        // Each machine would read the verdict, and one would record it; here that is done once.
        var closing = Stopwatch.StartNew();
        RunResult verdict = DeliveredResults.Verdict(store.Server!, posted, interrupted: false);
        DeliveredResults.RecordOwnAndAbandoned(store, posted);
        closing.Stop();

        Trace.Assert(verdict.With(TestStatus.Passed).Count == tests.Length, "a test did not pass");
        Trace.Assert(store.Cycles().Last().Attempts.Count == tests.Length, "a test was not recorded exactly once");
        foreach (StoreConnection connection in connections)
        {
            connection.Dispose();
        }

        return new CycleTimes(
            runner.Makespan,
            [.. runner.Gaps],
            opening.Elapsed.TotalSeconds,
            closing.Elapsed.TotalSeconds
        );
    }

    private static Task<StoreConnection> ConnectAsync(string url) =>
        StoreConnection.OpenAsync(
            () => HistoryStore.Create(url),
            ServerTiming.Usual,
            Console.Error.WriteLine,
            Clock,
            default
        );

    private static async Task WorkAsync(StoreConnection connection, PostedCycle posted, Lab here, IRunner runner)
    {
        var lease = new Lease(connection.Timing.Lease, Clock, armWatchdog: _ => { });
        var spool = new Spool(connection, Path.GetTempPath(), Console.Error.WriteLine);
        var session = new ServerSession(
            connection,
            posted,
            lease,
            new InterimSink(connection, Clock),
            spool,
            Console.Error.WriteLine,
            Clock
        );
        await using var queue = new WithoutVerdict(new PostgresQueue(session, here, suite: null));
        var claims = new ClaimContext(runner, new RunOptions(), new RunLedger(suite: null, here), new Silent(), Clock);
        var executor = new Executor(queue, claims);
        RunResult own = await executor.RunAsync(here.Agents, CancellationToken.None);
        Trace.Assert(own.Problems.Count == 0, string.Join("; ", own.Problems.Select(problem => problem.Message)));
    }

    private sealed class Sleeper(SleepingTest[] tests) : IRunner
    {
        private readonly Dictionary<TestId, double> _seconds = tests.ToDictionary(test => test.Id, test => test.Actual);
        private readonly Lazy<Stopwatch> _sinceFirstStart = new(Stopwatch.StartNew);
        private readonly ConcurrentDictionary<string, TimeSpan> _lastEnds = [];

        public double Makespan => _lastEnds.Values.Max().TotalSeconds;

        public ConcurrentBag<double> Gaps { get; } = [];

        public Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel) =>
            throw new NotSupportedException();

        public Task RunAsync(BatchRun batch)
        {
            Stopwatch clock = _sinceFirstStart.Value;

            // Within a claim the ranks count up from 0.
            bool beginsClaim = batch.Batch.Tests[0].Rank == 0;
            if (beginsClaim && _lastEnds.TryGetValue(batch.Agent.Name, out TimeSpan lastEnd))
            {
                Gaps.Add((clock.Elapsed - lastEnd).TotalMilliseconds);
            }

            Thread.Sleep((int)Math.Round(1000 * batch.Tests.Sum(test => _seconds[test])));
            _lastEnds[batch.Agent.Name] = clock.Elapsed;
            foreach (TestId test in batch.Tests)
            {
                batch.Report(new TestResult(test, Outcome.Passed, _seconds[test]));
            }

            return Task.CompletedTask;
        }

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }

    /// <summary>Spares the one process from reading the whole cycle once for each agent.</summary>
    private sealed class WithoutVerdict(IWorkQueue queue) : IWorkQueue
    {
        public Task<IClaim?> ClaimAsync(Agent agent, CancellationToken stop) => queue.ClaimAsync(agent, stop);

        public Task<RunResult> VerdictAsync(RunResult own) => Task.FromResult(own);

        public Task CloseCycleAsync(RunResult verdict) => throw new NotSupportedException();

        public ValueTask DisposeAsync() => queue.DisposeAsync();
    }

    private sealed class Silent : IRunObserver
    {
        public void Listing(ListingStep step) { }

        public void Starting(string headline, string detail, int tests) { }

        public void Ended(TestResult result, int attempt, bool willRetry) { }

        public void Doubted(TestResult failure) { }

        public void Tick(TimeSpan elapsed, IReadOnlyList<AgentActivity> running) { }

        public void Problem(RunnerException problem) => Note(problem.Message);

        public void Warn(string message) => Note(message);

        public void Note(string message) => Console.Error.WriteLine(message);

        public void Inform(string sentence) { }
    }
}
