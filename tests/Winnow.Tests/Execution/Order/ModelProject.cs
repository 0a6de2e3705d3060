using System.Collections.Concurrent;
using Winnow.Execution;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;

namespace Winnow.Tests.Execution.Order;

/// <summary>Runs a <see cref="ModelSuite"/> through the whole pipeline, cycle after cycle, on one history.</summary>
internal sealed class ModelProject(ModelSuite suite) : IRunObserver, IDisposable
{
    private readonly Sandbox _box = new();

    public ModelSuite Suite { get; set; } = suite;

    /// <summary>The tests that fail wherever they run.</summary>
    public HashSet<TestId> Broken { get; } = [];

    public Lab Lab { get; set; } = Lab.Plain;

    public TestOrder Order { get; set; }

    public RunOptions Options { get; set; } = new();

    public bool KeepsProcess { get; init; }

    public bool Unordered { get; init; }

    public double SetUp { get; set; }

    /// <summary>A PostgreSQL project, in place of a file.</summary>
    public string? Server { get; init; }

    /// <summary>The tests of each start of the runner in the last run.</summary>
    public string[] Starts { get; private set; } = [];

    /// <summary>The warnings and notes of the last run.</summary>
    public ConcurrentQueue<string> Said { get; } = [];

    public RunResult Run(string? budget = null, Machine? machine = null, string? cycle = null)
    {
        var clock = new SkippingClock();
        var runner = new ModelRunner(Suite, Broken, clock)
        {
            KeepsProcess = KeepsProcess,
            Unordered = Unordered,
            SetUp = SetUp,
        };
        var request = new RunRequest
        {
            Planning = new PlanRequest([], Lab, budget is null ? null : Budget.Parse(budget))
            {
                Order = Order,
                Quick = true,
            },
            Options = Options,
            Machine = machine ?? new Machine(),
            Timing = ServerTiming.Usual with { Lease = TimeSpan.FromDays(1) },
            Cycle = cycle,
            Root = _box.Root,
            Store = Server ?? _box.StorePath,
            StateFolder = _box.Root,
            ResultsFolder = _box["results"],
        };
        Said.Clear();
        Task<FinishedRun> running = Task.Run(() =>
            RunPipeline.RunAsync(request, runner, this, clock, CancellationToken.None)
        );
        RunResult result = running.GetAwaiter().GetResult().Result;
        Starts = [.. runner.Starts];
        return result;
    }

    /// <summary>Runs with a test broken for this cycle alone.</summary>
    public RunResult RunWithFault(string name, string? budget = null)
    {
        Broken.Add(Suite.Tests.Single(test => test.Name == name).Id);
        RunResult result = Run(budget);
        Broken.Clear();
        return result;
    }

    public void Warn(string message) => Said.Enqueue(message);

    public void Note(string message) => Said.Enqueue(message);

    public void Listing(ListingStep step) { }

    public void Starting(string headline, string detail, int tests) { }

    public void Ended(TestResult result, int attempt, bool willRetry) { }

    public void Doubted(TestResult failure) { }

    public void Tick(TimeSpan elapsed, IReadOnlyList<AgentActivity> running) { }

    public void Problem(RunnerException problem) { }

    public void Inform(string sentence) { }

    public void Dispose() => _box.Dispose();
}
