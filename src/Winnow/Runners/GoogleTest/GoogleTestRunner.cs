using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.GoogleTest;

/// <summary>
/// Programs built with GoogleTest. An id is <c>Suite.Name</c>, and stands for that test in every program that has it.
/// </summary>
internal sealed class GoogleTestRunner(GoogleTestSettings settings) : IRunner
{
    private readonly Scratch _scratch = new();
    private TestProgram[] _programs = [];
    private GoogleTestFlags? _flags;
    private GoogleTestReport? _report;

    public bool Builds => settings.Build is not null;

    public Task BuildAsync(Agent agent, CancellationToken cancel) =>
        settings.Build!.ReadAsync(agent, "the build", cancel);

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        _flags = new GoogleTestFlags(settings.Arguments, agent);
        _report = new GoogleTestReport(_flags.Output, settings.Programs[0].Folder);
        _programs = [.. settings.Programs.Select(launch => new TestProgram(launch, _scratch))];
        await Task.WhenAll(_programs.Select(program => program.ListAsync(agent, _flags.RunsDisabledTests, cancel)));

        var tests = new List<ListedTest>();
        foreach (IGrouping<string, TestProgram> group in Groups())
        {
            bool unordered = _flags.Shuffles || group.Count() > 1;
            foreach (TestId test in group.SelectMany(program => program.Tests).Distinct())
            {
                tests.Add(new ListedTest(test, group.Key) { Unit = SuiteOf(test), Unordered = unordered });
            }
        }

        return tests;
    }

    public async Task RunAsync(BatchRun batch)
    {
        var run = new ToolRun(batch, "GoogleTest", rowsOf: ProgramsWith);
        bool stopsItself = batch.StopOnFailure && batch.TimeLeft is null;
        var starts = new ShortStarts(batch, SuiteOf) { PlaceOf = test => test.Place?.Index };
        foreach (TestId[] tests in stopsItself ? [batch.Tests] : starts.Cut())
        {
            foreach (TestProgram program in _programs)
            {
                await StartAsync(run, program, Array.FindAll(tests, program.Has));
            }
        }
    }

    public Task FinishAsync(CancellationToken cancel)
    {
        _report?.Save(_programs);
        return Task.CompletedTask;
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return ValueTask.CompletedTask;
    }

    /// <summary>Programs that share an id are one group, so that a full run starts each once, and whole.</summary>
    private IEnumerable<IGrouping<string, TestProgram>> Groups()
    {
        var clusters = new Clusters();
        var firstWith = new Dictionary<TestId, string>();
        foreach (TestProgram program in _programs)
        {
            foreach (TestId test in program.Tests.Where(test => !firstWith.TryAdd(test, program.Launch.Program)))
            {
                clusters.Join(firstWith[test], program.Launch.Program);
            }
        }

        return _programs.GroupBy(program => clusters.NameOf(program.Launch.Program));
    }

    private async Task StartAsync(ToolRun run, TestProgram program, TestId[] tests)
    {
        if (tests.Length == 0 || run.ShouldStop)
        {
            return;
        }

        IReportFormat format = _report!.Format;
        string part = program.Reports.Next($".{format.Name}");
        Launch selecting = await program.SelectAsync(tests, run.Batch.Agent, run.Batch.Kill);
        Launch launch = Readable(selecting, run.Batch).With($"--gtest_output={format.Name}:{part}");
        try
        {
            await run.RunAsync(launch, tests, new GoogleTestOutput(run, program, tests, ReadReport));
        }
        finally
        {
            _report.StandIn(part, program, run.Batch.Results().IntersectBy(tests, result => result.Test));
        }

        IEnumerable<TestResult> ReadReport() =>
            File.Exists(part) ? format.Read(part).Where(result => program.Has(result.Test)) : [];
    }

    /// <summary>Has the program tell of each test. Newer flags go by variable, which old versions ignore.</summary>
    private Launch Readable(Launch program, BatchRun batch)
    {
        var variables = new Dictionary<string, string>(program.Environment) { ["GTEST_BRIEF"] = "0" };
        if (batch.StopOnFailure)
        {
            variables["GTEST_FAIL_FAST"] = "1";
        }

        Launch launch = program.With("--gtest_color=no", "--gtest_print_time=1") with { Environment = variables };
        return _flags!.RepeatsForever ? launch.With("--gtest_repeat=1") : launch;
    }

    private string SuiteOf(TestId test) => _programs.First(program => program.Has(test)).SuiteOf(test);

    private int ProgramsWith(TestId test) => _programs.Count(program => program.Has(test));
}
