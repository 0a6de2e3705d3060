using Winnow.Model;
using Winnow.Planning;
using Winnow.Processes;
using Winnow.Runners;
using Winnow.Runners.Pytest;

namespace Winnow.Tests.Runners.Pytest;

/// <summary>A generated project, whose runner a test gives the batches of its own choosing.</summary>
internal sealed class PytestProject : IAsyncDisposable
{
    private readonly Agent[] _agents = Lab.Workers(2);
    private PytestRunner? _runner;

    public Sandbox Box { get; } = new();

    /// <summary>What follows the name of Python.</summary>
    public string[] Command { get; set; } = ["-m", "pytest"];

    public List<string> Notices { get; } = [];

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    /// <summary>Begins a run, and ends any earlier one.</summary>
    public async Task<IReadOnlyList<ListedTest>> ListAsync(int agents = 1, params string[] arguments)
    {
        await EndAsync();
        string[] command = [Needs.Pytest(), .. Command, "-p", WorkerStarter.PluginModule, .. arguments];
        _runner = new PytestRunner(new Launch(command, Box.Root) { Environment = Box.Variables });
        _runner.Introduce(Lab.Plain.WithWorkers(agents), isOneOfMany: false);
        return await _runner.ListAsync(_agents[0], Cancel);
    }

    public async Task<List<TestResult>> RunAsync(IEnumerable<string> tests, int agent = 0, bool fresh = false)
    {
        TestId[] ids = [.. tests.Select(test => new TestId(test))];
        Demand demand = Demands.Of(ids, Lab.Plain, [], Assert.Fail)[0];
        Candidate[] candidates = Array.ConvertAll(ids, CandidateOf);
        using var run = new BatchRun(new Batch(candidates), _agents[agent], TimeProvider.System)
        {
            Fresh = fresh,
            Notice = Notices.Add,
        };
        await _runner!.RunAsync(run);
        return run.Results();

        Candidate CandidateOf(TestId id) =>
            new()
            {
                Id = id,
                Group = "pytest",
                Demand = demand,
                Rank = 0,
            };
    }

    /// <summary>Runs every test in one batch, as a run with one agent and no budget does.</summary>
    public async Task<List<TestResult>> RunAllAsync(params string[] arguments)
    {
        IReadOnlyList<ListedTest> suite = await ListAsync(agents: 1, arguments);
        return await RunAsync(suite.Select(test => test.Id.Text));
    }

    public Task FinishAsync() => _runner!.FinishAsync(Cancel);

    public void Configure() =>
        Box.Write("winnow.toml", $"runner = 'pytest'\n[pytest]\ncommand = ['{Needs.Pytest()}', '-m', 'pytest']");

    public async ValueTask DisposeAsync()
    {
        await EndAsync();
        Box.Dispose();
    }

    private ValueTask EndAsync() => _runner?.DisposeAsync() ?? ValueTask.CompletedTask;
}
