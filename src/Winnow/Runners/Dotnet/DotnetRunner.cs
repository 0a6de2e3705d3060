using System.Collections.Concurrent;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Listing;
using Winnow.Runners.Dotnet.Mapping;
using Winnow.Runners.Dotnet.Projects;
using Winnow.Runners.Dotnet.Reports;
using Winnow.Runners.Dotnet.Running;
using Winnow.Runners.Dotnet.TestingPlatform;
using Winnow.Runners.Dotnet.VsTest;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Dotnet;

/// <summary>
/// .NET projects or solutions, on VSTest or Microsoft.Testing.Platform. An id is a fully qualified name, and stands
/// for that test in every assembly and target framework that has it.
/// </summary>
internal sealed class DotnetRunner : IRunner
{
    private readonly Scratch _scratch = new();
    private readonly DotnetSettings _settings;
    private readonly RunReports _reports;
    private readonly VsTestPool _vsTest;
    private readonly PlatformPool _platform;
    private readonly ConcurrentDictionary<ListedModule, CoverletSession> _coverlet = [];
    private List<TestModule> _built = [];
    private ListedModule[] _modules = [];
    private ExpectedTests _expected = new([], 0);
    private Dictionary<TestId, string> _units = [];
    private Dictionary<TestId, int?> _places = [];

    /// <summary>The modules whose runtime this machine lacks.</summary>
    private TestModule[] _stranded = [];

    private Lazy<BuiltCode> _code = new(() => new BuiltCode([]));
    private bool _isRun;
    private MapRecorder? _map;
    private MappingSession? _mapping;
    private Action<string> _notice = _ => { };

    public DotnetRunner(DotnetSettings settings)
    {
        _settings = settings;
        _reports = new RunReports(_scratch);
        _vsTest = new VsTestPool(settings.Root, _reports);
        _platform = new PlatformPool(_scratch, _reports);
    }

    public bool Builds => !_settings.Typed.NoBuild;

    public void Introduce(Lab here, bool isOneOfMany) => _isRun = true;

    public bool StartMapping(MapRecorder map)
    {
        _map = map;
        return true;
    }

    public IReadOnlyList<CompiledCode> ReadCompiledCode() => _code.Value.ReadAll();

    public Task BuildAsync(Agent agent, CancellationToken cancel) => FindModulesAsync(cancel);

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        if (!Builds)
        {
            await FindModulesAsync(cancel);
        }

        List<TestModule> built = _built;
        _code = new(() => new BuiltCode(built));
        _mapping = _map is null ? null : new MappingSession(_map, _code.Value, _scratch);
        var lister = new ModuleLister(_settings, _vsTest, _platform) { TestsWillRun = _isRun };
        var listed = new ListedModule?[built.Count];
        await Parallel.ForAsync(0, built.Count, cancel, ListOneAsync);
        _modules = [.. listed.OfType<ListedModule>()];
        _stranded = [.. built.Where((_, index) => listed[index] is null)];
        if (_modules.Length == 0)
        {
            throw NoRuntime();
        }

        _expected = new ExpectedTests(_modules, _settings.Typed.LeastTests);
        string? oneGroup = _settings.ParallelProjects ? Path.GetFileName(_settings.Projects[0]) : null;
        List<ListedTest> suite = DotnetSuite.Of(_modules, oneGroup);
        _units = suite.ToDictionary(test => test.Id, test => test.Unit!);
        _places = DotnetSuite.Places(suite, _modules);
        return suite;

        async ValueTask ListOneAsync(int index, CancellationToken token)
        {
            listed[index] = await (_mapping?.ListAsync(built[index], ListModuleAsync) ?? ListModuleAsync(built[index]));

            Task<ListedModule?> ListModuleAsync(TestModule module) => lister.ListAsync(module, agent, token);
        }
    }

    public async Task RunAsync(BatchRun batch)
    {
        GiveNotices(batch);
        IEnumerable<ListedModule> involved = _modules.Where(listed => batch.Tests.Any(listed.Cases.Contains));
        bool stopsItself = involved.All(listed => listed.Module.StopsBetweenTests);
        var starts = new ShortStarts(batch, test => _units[test]) { PlaceOf = test => _places[batch.IdOf(test)] };
        foreach (TestId[] tests in stopsItself ? [batch.Tests] : starts.Cut())
        {
            bool hasFailed = batch.StopOnFailure && batch.Results().Exists(result => result.Outcome == Outcome.Failed);
            if (batch.Stop.IsCancellationRequested || hasFailed)
            {
                return;
            }

            await RunModulesAsync(batch, tests);
            _expected.Count(batch);
        }
    }

    public async Task FinishAsync(CancellationToken cancel)
    {
        _reports.Finish();
        List<RunnerException> problems = _stranded.Length == 0 ? [] : [NoRuntime()];
        problems.AddRange(_expected.Problems(_notice));
        foreach (CoverletSession session in _coverlet.Values)
        {
            if (await session.FinishAsync(cancel) is { } problem)
            {
                problems.Add(problem);
            }
        }

        _mapping?.Finish(_modules, _notice);
        if (problems.Count > 0)
        {
            throw Joined(problems);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _vsTest.DisposeAsync();
        await _platform.DisposeAsync();
        foreach (CoverletSession session in _coverlet.Values)
        {
            await session.DisposeAsync();
        }

        _scratch.Dispose();
    }

    private static RunnerException Joined(List<RunnerException> problems) =>
        new(
            string.Join("; ", problems.Select(problem => problem.Message)),
            OutputTail.Of([.. problems.Select(problem => problem.Output)])
        );

    /// <summary>Modules of one lane do not run side by side.</summary>
    private static string Lane(ModuleBatch part) =>
        part.Listed.Module.FrameworksInTurn ? part.Listed.Module.Project : part.Listed.Module.Assembly;

    private static async ValueTask RunInTurnAsync(IEnumerable<ModuleBatch> parts, CancellationToken cancel)
    {
        foreach (ModuleBatch part in parts)
        {
            await part.RunAsync();
        }
    }

    private async Task RunModulesAsync(BatchRun batch, TestId[] tests)
    {
        var progress = new BatchProgress(batch, [.. tests], _modules);
        ModuleBatch[] parts =
        [
            .. _modules
                .Where(listed => progress.Unfinished(listed).Count > 0)
                .Select(listed => new ModuleBatch(listed, progress, StartHostAsync)),
        ];
        await InstrumentAsync(parts.Select(part => part.Listed), batch);
        bool sideBySide = _settings.ParallelProjects && !batch.HoldsResources;
        int most = _settings.Typed.MostModules ?? Environment.ProcessorCount;
        var width = new ParallelOptions { MaxDegreeOfParallelism = sideBySide ? most : 1 };
        await Parallel.ForEachAsync(parts.GroupBy(Lane), width, RunInTurnAsync);

        batch.Idle();
        ModuleBatch[] broken = Array.FindAll(parts, part => part.Problem is not null);
        if (broken.Length == 0)
        {
            return;
        }

        // Another module's culprit is found again at the next start.
        if (Array.Find(broken, part => part.Culprit is not null) is { } blamed)
        {
            batch.Started(blamed.Culprit!);
            broken = [blamed, .. broken.Where(part => part.Culprit is null)];
        }

        throw Joined([.. broken.Select(part => part.Problem!)]);
    }

    private async Task FindModulesAsync(CancellationToken cancel)
    {
        // vstest starts while the build runs.
        if (!DotnetBuild.GlobalJsonWantsPlatform(_settings.Root))
        {
            _vsTest.StartAhead();
        }

        _built = await DotnetBuild.RunAsync(_settings, _scratch, maps: _map is not null, cancel);
        if (_built.Count == 0)
        {
            throw new InputException(
                _settings.Projects[0],
                "this holds no test project",
                _settings.Typed.Project is null
                    ? "set 'project' under [dotnet] in winnow.toml to one that does"
                    : "name one that does"
            );
        }
    }

    private async Task StartHostAsync(ModuleRun run)
    {
        if (run.Module.Platform is not null)
        {
            await _platform.RunAsync(run);
            return;
        }

        _coverlet.GetValueOrDefault(run.Listed)?.Count(run);
        await _vsTest.RunAsync(run);
    }

    /// <summary>Instrumenting is done once, and so is no part of a batch's start-up.</summary>
    private async Task InstrumentAsync(IEnumerable<ListedModule> modules, BatchRun batch)
    {
        foreach (
            ListedModule listed in modules.Where(listed =>
                listed.Module is { Platform: null, VsTest.CoverletInBuild: true }
            )
        )
        {
            await _coverlet
                .GetOrAdd(listed, _ => new CoverletSession(listed, _settings, _scratch))
                .StartAsync(batch.Kill);
            batch.Ready();
        }
    }

    private void GiveNotices(BatchRun batch)
    {
        _notice = batch.Notice;
        if (_settings.Warning is { } warning)
        {
            batch.Notice(warning);
        }

        _settings.Typed.Notices.ForEach(batch.Notice);
        foreach (ListedModule empty in _modules.Where(listed => !listed.All.Any() && !listed.Module.HasTypedFilter))
        {
            batch.Notice($"no test was found in {empty.Module.Title}");
        }
    }

    private RunnerException NoRuntime()
    {
        string names = string.Join(", ", _stranded.Select(module => module.Title));
        string example = _modules.FirstOrDefault()?.Module.ShortFramework ?? $"net{Environment.Version.ToString(2)}";
        return new RunnerException(
            $"this machine has no runtime for {names}, so those tests did not run; install it, "
                + $"or choose a framework with build-args = [\"-f\", \"{example}\"] under [dotnet]"
        );
    }
}
