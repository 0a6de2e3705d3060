using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Go;

/// <summary>
/// <c>go test</c>. A module is a group, so that one start runs its packages side by side. A package is a unit, because
/// all its files share one process and its variables.
/// </summary>
internal sealed class GoRunner(GoSettings settings) : IRunner
{
    private const string DefaultsVariable = "GOFLAGS";

    private readonly Scratch _scratch = new();
    private readonly List<GoModule> _modules = [];
    private readonly Dictionary<string, GoModule> _modulesByPackage = [];

    /// <summary>Each test's place in the source.</summary>
    private readonly Dictionary<TestId, int> _places = [];

    /// <summary>The parts of each coverage profile, by where it is to go.</summary>
    private readonly Dictionary<string, ReportParts> _profiles = [];

    /// <summary>The modules that have been run with the user's own patterns.</summary>
    private readonly HashSet<GoModule> _runWhole = [];

    private GoFlags _flags = new([]);
    private GoMapping? _mapping;

    /// <summary>An agent that has run a batch with no budget.</summary>
    private volatile Agent? _unhurried;

    /// <summary>A command that only stands in for <c>go test</c> cannot be asked what the tests import.</summary>
    public bool StartMapping(MapRecorder map)
    {
        _mapping = settings.Go is null ? null : new GoMapping(map);
        return _mapping is not null;
    }

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        _flags = new GoFlags(settings.Arguments, await ReadDefaultsAsync(agent, cancel));
        settings.RefuseFlagsThatRunNothing(_flags);
        _mapping?.Prepare(_flags, agent);
        var tests = new List<ListedTest>();
        foreach (string folder in settings.Modules ?? GoModules.WithTests(settings.GoTest.Folder))
        {
            var module = new GoModule(settings, _flags, folder);
            await module.ListAsync(agent, cancel);
            await (_mapping?.ListAsync(module, agent, cancel) ?? Task.CompletedTask);
            _modules.Add(module);
            if (ProfileOf(module) is { } profile)
            {
                _profiles.TryAdd(profile, new ReportParts(_scratch));
            }

            foreach (TestId test in module.Tests)
            {
                // Even without -shuffle, a parallel test runs after the tests that follow it in the source.
                string package = GoIds.PackageOf(test);
                _places.TryAdd(test, tests.Count);
                tests.Add(
                    new ListedTest(test, module.Group)
                    {
                        Unit = package,
                        Unordered = true,
                        UnitsIsolated = true,
                    }
                );
                _modulesByPackage.TryAdd(package, module);
            }
        }

        return tests;
    }

    public async Task RunAsync(BatchRun batch)
    {
        _unhurried ??= batch.MayStop ? null : batch.Agent;
        var run = new ToolRun(batch, "go test");
        var starts = new ShortStarts(batch, GoIds.PackageOf) { PlaceOf = test => _places[batch.IdOf(test)] };
        foreach (TestId[] tests in starts.Cut())
        {
            foreach (IGrouping<GoModule, TestId> module in tests.GroupBy(ModuleOf))
            {
                await RunAsync(run, module.Key, [.. module]);
            }
        }
    }

    public async Task FinishAsync(CancellationToken cancel)
    {
        try
        {
            if (_unhurried is { } agent)
            {
                await CheckIdlePackagesAsync(agent, cancel);
            }
        }
        finally
        {
            SaveProfiles();
            _mapping?.Finish();
        }
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        _mapping?.Dispose();
        return ValueTask.CompletedTask;
    }

    /// <summary>Go is asked, because <c>go env -w</c> can set the variable too.</summary>
    private async Task<string> ReadDefaultsAsync(Agent agent, CancellationToken cancel)
    {
        if (settings.Go is not { } go)
        {
            return agent.Variable(DefaultsVariable) ?? "";
        }

        return await go.With("env", DefaultsVariable).ReadAsync(agent, "go env", cancel);
    }

    private GoModule ModuleOf(TestId test) => _modulesByPackage[GoIds.PackageOf(test)];

    private async Task RunAsync(ToolRun run, GoModule module, TestId[] tests)
    {
        if (tests.Length == module.Tests.Count)
        {
            lock (_runWhole)
            {
                _runWhole.Add(module);
            }
        }

        string[] oneAtATime = run.Batch.HoldsResources ? ["-p=1", "-parallel=1"] : [];
        string[] failFast = run.Batch.StopOnFailure ? ["-failfast"] : [];
        bool failsFast = run.Batch.StopOnFailure || _flags.IsOn("failfast");
        foreach (GoStart start in GoStart.For(module, tests))
        {
            string[] flags =
            [
                .. FlagsFor(module),
                .. oneAtATime,
                .. failFast,
                .. _mapping?.Flags ?? [],
                .. start.Selection,
            ];
            var output = new GoOutput(run, start.Tests, failsFast);
            await run.RunAsync(module.GoTest(flags, start.Packages), start.Tests, output);
        }
    }

    /// <summary>The flags that every start needs. Any count keeps Go from using cached results.</summary>
    private IEnumerable<string> FlagsFor(GoModule module)
    {
        yield return $"-count={_flags["count"] ?? "1"}";
        if (ProfileOf(module) is { } profile)
        {
            yield return $"-coverprofile={_profiles[profile].Next(".out")}";
        }
    }

    private string? ProfileOf(GoModule module) =>
        _flags["coverprofile"] is { } file ? Path.Combine(module.Folder, _flags["outputdir"] ?? "", file) : null;

    /// <summary>No batch names a package without tests, yet it can fail the project's own command.</summary>
    private async Task CheckIdlePackagesAsync(Agent agent, CancellationToken cancel)
    {
        foreach (GoModule module in _modules.Except(_runWhole).Where(module => module.IdlePackages.Length > 0))
        {
            Launch check = module.GoTest([.. FlagsFor(module), "-json=false"], module.IdlePackages);
            await check.ReadAsync(agent, "go test, on the packages with no test to run,", cancel);
        }
    }

    private void SaveProfiles()
    {
        foreach ((string destination, ReportParts parts) in _profiles)
        {
            if (parts.Written() is [_, ..] written)
            {
                CoverProfile.Merge(written, destination);
            }
        }
    }
}
