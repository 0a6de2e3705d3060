using Winnow.Execution;
using Winnow.Execution.Claims;
using Winnow.Execution.Postgres;
using Winnow.Execution.Queues;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Tests.Execution.Simulation;

public enum QueueKind
{
    Memory,

    /// <summary>On PostgreSQL, for one process.</summary>
    Private,

    /// <summary>On PostgreSQL, for any number of processes.</summary>
    Shared,
}

/// <summary>
/// The real executor, queue and store on a virtual clock, with batches laid out by hand. There are two agents, a and b.
/// A test's name says what it needs: paint* the agent b, meter* the one meter, late* that setup* have ended, pair* each
/// other's agent, and always* to run whatever the budget.
/// </summary>
internal sealed class SimulatedRun : IRunObserver, IDisposable
{
    private static readonly Place Nowhere = new("winnow.toml", 1);

    private readonly QueueKind _kind;
    private readonly Sandbox _box = new();
    private readonly string _storePath;
    private readonly Lab _lab;
    private readonly Cycle _cycle;
    private readonly Lease _lease;
    private readonly List<(int Agent, TestId[] Tests)> _batches = [];
    private readonly CancellationTokenSource _interrupt = new();

    public SimulatedRun(QueueKind kind, Postgres server)
    {
        _kind = kind;
        _storePath = kind == QueueKind.Memory ? _box.StorePath : server.NewProject();
        _cycle = Cycle.Begin("cycle", Head.Unknown, Time.Clock);
        Runner = new ScriptedRunner(Time);
        _lease = new Lease(ServerTiming.Usual.Lease, Time.Clock, armWatchdog: _ => { });

        // Resources are common to the whole server, so each run has its own.
        string meter = $"meter-{Guid.NewGuid():N}";
        _lab = new Lab(
            [new Agent("a"), new Agent("b") { Tags = ["paint"] }],
            [new Resource(meter)],
            [
                new Rule(new Wildcard("paint*"), Nowhere) { Needs = ["paint"] },
                new Rule(new Wildcard("meter*"), Nowhere) { Uses = [meter] },
                new Rule(new Wildcard("late*"), Nowhere) { After = [new Wildcard("setup*")] },
                new Rule(new Wildcard("pair*"), Nowhere) { Together = true },
                new Rule(new Wildcard("always*"), Nowhere) { Always = true },
            ]
        );
    }

    public VirtualTime Time { get; } = new();

    public ScriptedRunner Runner { get; }

    public RunOptions Options { get; set; } = new();

    /// <summary>Each agent's seconds.</summary>
    public double? Budget { get; set; }

    public List<string> Problems { get; } = [];

    /// <summary>Plans batches on an agent, each given as its tests with spaces between.</summary>
    public void On(string agent, params string[] batches) => Add(Array.IndexOf(_lab.AgentNames, agent), batches);

    public void Spare(params string[] batches) => Add(Batch.AnyAgent, batches);

    public void Interrupt() => _interrupt.Cancel();

    /// <summary>On PostgreSQL, ends the right to all running batches.</summary>
    public void LoseLease() => _lease.Revoke();

    /// <summary>Runs the batches and closes the cycle.</summary>
    public RunResult Run() => Time.Run(RunAsync);

    /// <summary>Each attempt in the history as "test outcome", once all that the server holds is recorded.</summary>
    public string[] Stored()
    {
        using HistoryStore store = HistoryStore.Open(_storePath);
        if (store.Server is not null)
        {
            DeliveredResults.RecordAll(store);
        }

        return [.. StoredCycle(store).Attempts.Select(attempt => $"{attempt.Test} {attempt.Outcome}").Order()];
    }

    public CycleResults History()
    {
        using HistoryStore store = HistoryStore.Open(_storePath);
        return StoredCycle(store);
    }

    public void Problem(RunnerException problem) => Problems.Add(problem.Message);

    public void Listing(ListingStep step) { }

    public void Starting(string headline, string detail, int tests) { }

    public void Ended(TestResult result, int attempt, bool willRetry) { }

    public void Doubted(TestResult failure) { }

    public void Tick(TimeSpan elapsed, IReadOnlyList<AgentActivity> running) { }

    public void Warn(string message) { }

    public void Note(string message) { }

    public void Inform(string sentence) { }

    public void Dispose()
    {
        _interrupt.Dispose();
        _box.Dispose();
    }

    private CycleResults StoredCycle(HistoryStore store) => store.Cycle(_cycle.Name)!;

    private void Add(int agent, string[] batches) =>
        _batches.AddRange(
            batches.Select(tests => (agent, Array.ConvertAll(tests.Split(' '), name => new TestId(name))))
        );

    private async Task<RunResult> RunAsync()
    {
        using HistoryStore store = HistoryStore.Create(_storePath);
        using var connection = new StoreConnection(store, ServerTiming.Usual, Note, Time.Clock, _interrupt.Token);
        store.Write(writer => new CycleRecorder(writer, _cycle).Open([]));
        await using IWorkQueue queue = await OpenQueueAsync(connection, ToWorkload());
        var claims = new ClaimContext(Runner, Options, new RunLedger(suite: null, _lab), this, Time.Clock);
        RunResult verdict = await new Executor(queue, claims).RunAsync(_lab.Agents, _interrupt.Token);
        await queue.CloseCycleAsync(verdict);
        return verdict;
    }

    private async Task<IWorkQueue> OpenQueueAsync(StoreConnection connection, Workload workload)
    {
        if (_kind == QueueKind.Memory)
        {
            return new MemoryQueue(workload, NewRecorder(), Time.Clock);
        }

        // A shared cycle differs in what is done with results, so it can be posted as a private one.
        PostedCycle posted = await CyclePoster.PostPrivateAsync(connection, _cycle, workload);

        IResultSink sink =
            _kind == QueueKind.Private ? new HistorySink(NewRecorder()) : new InterimSink(connection, Time.Clock);
        var session = new ServerSession(
            connection,
            posted,
            _lease,
            sink,
            new Spool(connection, _box.Root, Note),
            Note,
            Time.Clock
        );
        return new PostgresQueue(session, _lab, suite: null);

        LiveRecorder NewRecorder()
        {
            SavedTest[] tests = [.. workload.Planned.Select(test => new SavedTest(test, "a", 0, 0, 0, false, false))];
            return new LiveRecorder(
                connection,
                _cycle,
                () => new SavedPlan(_lab.AgentNames, tests, workload.LeftOut),
                Time.Clock
            );
        }
    }

    /// <summary>
    /// Each agent's batches are planned one after another, and every test is known to take the usual time.
    /// </summary>
    private Workload ToWorkload()
    {
        TestId[] tests = [.. _batches.SelectMany(batch => batch.Tests)];
        Demand[] demands = Demands.Of(tests, _lab, [], _ => { });
        var batches = new List<Batch>();
        foreach ((int agent, TestId[] own) in _batches)
        {
            long start = batches.Where(batch => batch.Agent == agent).Sum(batch => batch.Duration);
            batches.Add(new Batch(Array.ConvertAll(own, ToCandidate)) { Agent = agent, Start = start });
        }

        List<Batch> spare = batches.FindAll(batch => batch.Agent == Batch.AnyAgent);
        TimeSpan? time = Budget is { } seconds ? TimeSpan.FromSeconds(seconds) : null;
        return new Workload(_lab, [.. batches.Except(spare).OrderBy(batch => batch.Start)], time)
        {
            Spare = spare,
            LeftOut = [.. spare.SelectMany(batch => batch.Tests).Select(test => test.Id)],
        };

        Candidate ToCandidate(TestId test)
        {
            int rank = Array.IndexOf(tests, test);
            return new Candidate
            {
                Id = test,
                Group = "scripted",
                Demand = demands[rank],
                Rank = rank,
                Duration = Micros.From(ScriptedRunner.UsualSeconds),
                Guessed = false,
            };
        }
    }
}

internal static class Verdicts
{
    /// <summary>The sorted names of the tests with a status.</summary>
    public static string[] Names(this RunResult result, TestStatus status) =>
        [.. result.With(status).Select(test => test.Text).Order()];
}
