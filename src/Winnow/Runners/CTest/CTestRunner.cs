using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.CTest;

/// <summary>
/// CMake's test driver. Tests are selected by number, which every version can do exactly and for any name. Its own
/// <c>--stop-time</c> would cut a test off, so a budget is kept by short starts.
/// </summary>
internal sealed class CTestRunner : IRunner
{
    /// <summary>A selection begins with the start, end and stride of a range, and this one holds no test.</summary>
    private const string EmptyRange = "0,0,0";

    private static readonly Dictionary<string, string> Variables = new()
    {
        ["CTEST_PROGRESS_OUTPUT"] = "0",
        ["CTEST_NO_TESTS_ACTION"] = "ignore",
    };

    private readonly CTestSettings _settings;
    private readonly Scratch _scratch = new();
    private readonly ReportParts _reports;
    private string? _configuration;
    private CTestSuite? _suite;

    public CTestRunner(CTestSettings settings)
    {
        _settings = settings;
        _reports = new ReportParts(_scratch);
    }

    public bool Builds => true;

    private Launch CTest => _configuration is null ? _settings.CTest : _settings.CTest.With("-C", _configuration);

    private CTestOptions Options => _settings.Options;

    private CTestSuite Suite => _suite!;

    public async Task BuildAsync(Agent agent, CancellationToken cancel) =>
        _configuration = await _settings.Build.RunAsync(Options.Configuration, agent, cancel);

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        Launch list = CTest.With([.. Options.Common, .. Options.Narrowing]);
        string numbers = await list.With("-N").ReadAsync(agent, "listing with ctest", cancel);
        string properties = await list.With("--show-only=json-v1").ReadAsync(agent, "listing with ctest", cancel);
        _suite = new CTestSuite(CTestOutput.ParseListing(numbers), properties);
        return _suite.List(Options.Reorders || agent.Variable("CTEST_PARALLEL_LEVEL") is not null);
    }

    public async Task RunAsync(BatchRun batch)
    {
        var run = new ToolRun(batch, "ctest", Suite.CountOf);
        bool stopsItself = StopsOnFailure(batch) && batch.TimeLeft is null;
        foreach (TestId[] tests in stopsItself ? [batch.Tests] : new ShortStarts(batch, Suite.ChainOf).Cut())
        {
            if (run.ShouldStop || batch.CauseOf(tests[0]) is not null)
            {
                return;
            }

            await run.RunAsync(LaunchFor(batch, tests), tests, new CTestOutput(run, Suite.TestsByNumber, Options));
        }
    }

    public Task FinishAsync(CancellationToken cancel)
    {
        if (Options.JUnitFile is { } file && _reports.Written() is [_, ..] parts)
        {
            JUnitMerge.Save(JUnitMerge.Join(parts), Path.Combine(_settings.Build.Folder, file));
        }

        return Task.CompletedTask;
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return ValueTask.CompletedTask;
    }

    /// <summary>CTest would not clean a fixture up after it has stopped.</summary>
    private bool StopsOnFailure(BatchRun batch) => batch.StopOnFailure && !Suite.HasCleanUp;

    private Launch LaunchFor(BatchRun batch, TestId[] tests)
    {
        List<string> arguments = [.. Options.Common, .. Options.Running, "--output-on-failure"];
        if (tests.Length < Suite.Count || Options.Narrowing.Count > 0)
        {
            // CTest drops the file's last character.
            string selectionFile = _scratch.NewPath(".txt");
            File.WriteAllText(selectionFile, $"{EmptyRange},{string.Join(',', Suite.NumbersFor(tests))}\n");
            arguments.AddRange(["-I", selectionFile]);
        }

        if (batch.Verbose)
        {
            arguments.Add("--verbose");
        }

        if (batch.HoldsResources)
        {
            arguments.AddRange(["-j", "1"]);
        }

        if (StopsOnFailure(batch))
        {
            arguments.Add("--stop-on-failure");
        }

        if (Options.JUnitFile is not null)
        {
            arguments.AddRange(["--output-junit", _reports.Next(".xml")]);
        }

        return CTest.With(arguments) with
        {
            Environment = Variables,
        };
    }
}
