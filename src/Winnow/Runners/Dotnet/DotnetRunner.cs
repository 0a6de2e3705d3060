using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Dotnet.TestingPlatform;
using Winnow.Runners.Dotnet.VsTest;

namespace Winnow.Runners.Dotnet;

/// <summary>
/// A .NET project or solution, on VSTest or Microsoft.Testing.Platform. An id is a fully qualified name, and stands
/// for that test in every assembly and target framework that has it.
/// </summary>
internal sealed class DotnetRunner : IRunner
{
    private readonly Scratch _scratch = new();
    private readonly DotnetSettings _settings;
    private readonly VsTestPool _vsTest;
    private readonly PlatformPool _platform;
    private ListedModule[] _modules = [];

    public DotnetRunner(DotnetSettings settings)
    {
        _settings = settings;
        _vsTest = new VsTestPool(settings.Root);
        _platform = new PlatformPool(_scratch);
    }

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        // vstest starts while the build runs.
        _vsTest.StartAhead();
        List<TestModule> built = await DotnetBuild.RunAsync(_settings, _scratch, cancel);
        if (built.Count == 0)
        {
            throw new InputException(
                _settings.Project,
                "this holds no test project",
                "set 'project' under [dotnet] in winnow.toml to one that does"
            );
        }

        _modules = new ListedModule[built.Count];
        await Parallel.ForAsync(0, built.Count, cancel, ListOneAsync);
        return [.. _modules.SelectMany(module => module.Tests).DistinctBy(test => test.Id)];

        async ValueTask ListOneAsync(int index, CancellationToken token)
        {
            _modules[index] = await ListModuleAsync(built[index], agent, token);
        }
    }

    public async Task RunAsync(BatchRun batch)
    {
        Dictionary<TestId, int> modulesLeft = batch.Tests.ToDictionary(test => test, ModulesWith);
        foreach (ListedModule listed in _modules)
        {
            List<TestCase> cases = [.. listed.Cases.Where(test => batch.Wants(test.Key)).SelectMany(test => test)];
            if (cases.Count == 0 || batch.Stop.IsCancellationRequested)
            {
                continue;
            }

            bool whole = listed.Cases.All(test => batch.Wants(test.Key));
            var run = new ModuleRun(listed.Module, cases, batch, modulesLeft) { Whole = whole };
            if (listed.Module.UsesPlatform)
            {
                await _platform.RunAsync(run);
            }
            else
            {
                await _vsTest.RunAsync(run);
            }

            run.End();
            batch.Idle();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _vsTest.DisposeAsync();
        await _platform.DisposeAsync();
        _scratch.Dispose();
    }

    /// <summary>For a module whose framework is too old to name its tests on Microsoft.Testing.Platform.</summary>
    private static TestModule FallBackToVsTest(TestModule module)
    {
        if (!module.HasVsTestHost)
        {
            throw new InputException(
                module.Project,
                "its test framework is too old to name its tests on Microsoft.Testing.Platform",
                "update it, or add the package Microsoft.NET.Test.Sdk"
            );
        }

        return module with
        {
            UsesPlatform = false,
        };
    }

    private static ListedModule Listed(TestModule module, List<TestCase> cases)
    {
        // A project whose adapter is missing lists nothing and reports no error.
        if (cases.Count == 0 && !new RunSettings(module).Filters)
        {
            throw new RunnerException(
                $"no test was found in {module.Name}; add its framework's test adapter, "
                    + "or set IsTestProject to false if it holds none"
            );
        }

        return new ListedModule(module, cases.Where(test => !test.Explicit).ToLookup(test => test.Id));
    }

    private int ModulesWith(TestId test) => _modules.Count(listed => listed.Cases.Contains(test));

    private async Task<ListedModule> ListModuleAsync(TestModule module, Agent agent, CancellationToken cancel)
    {
        if (module.UsesPlatform)
        {
            RefuseFilterThatCannotApply(module);
            if (await _platform.DiscoverAsync(module, agent, cancel) is { } platformCases)
            {
                return Listed(module, platformCases);
            }

            module = FallBackToVsTest(module);
        }

        List<TestCase> cases = await _vsTest.DiscoverAsync(module, agent, cancel);
        return Listed(module, cases);
    }

    /// <summary>On Microsoft.Testing.Platform, only NUnit and MSTest take run settings.</summary>
    private void RefuseFilterThatCannotApply(TestModule module)
    {
        if (module.IsNUnit || module.IsMSTest)
        {
            return;
        }

        if (_settings.RunSettings is { } file && new RunSettings(module).Filters)
        {
            throw new InputException(
                file,
                $"{module.Name} takes no run settings, so their filter cannot apply to it",
                "remove the filter, or run that project on VSTest"
            );
        }
    }

    /// <summary>A module, and the cases of each of its tests.</summary>
    private sealed record ListedModule(TestModule Module, ILookup<TestId, TestCase> Cases)
    {
        /// <summary>Each with its project as its group.</summary>
        public IEnumerable<ListedTest> Tests =>
            Cases.Select(test => new ListedTest(test.Key, Path.GetFileName(Module.Project)));
    }
}
