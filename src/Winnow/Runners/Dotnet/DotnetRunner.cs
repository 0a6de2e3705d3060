using System.Collections.Concurrent;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Dotnet;

/// <summary>
/// A .NET project or solution, on VSTest or Microsoft.Testing.Platform. An id is a fully qualified name, and stands
/// for that test in every assembly and target framework that has it.
/// </summary>
internal sealed class DotnetRunner(DotnetSettings settings) : IRunner
{
    /// <summary>How many test programs may wait, after listing, to run their first batch without starting again.</summary>
    private const int MostWarmPrograms = 4;

    private readonly ConcurrentDictionary<(string Assembly, string Agent), PlatformSession> _warm = [];
    private readonly Scratch _scratch = new();
    private readonly ConcurrentBag<Task<VsTestSession>> _idle = [];
    private readonly CancellationTokenSource _disposed = new();
    private (TestModule Module, ILookup<string, TestCase> Cases)[] _modules = [];

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        // vstest starts while the build runs.
        _idle.Add(VsTestSession.StartAsync(settings.Root, _disposed.Token));
        List<TestModule> built = await TestModule.BuildAsync(settings, _scratch, cancel);
        if (built.Count == 0)
        {
            throw new InputException(
                settings.Project,
                "this holds no test project",
                "set 'project' under [dotnet] in winnow.toml to one that does"
            );
        }

        _modules = new (TestModule, ILookup<string, TestCase>)[built.Count];
        await Parallel.ForAsync(0, built.Count, cancel, async (i, token) =>
            _modules[i] = await DiscoverAsync(built[i], agent, token)
        );
        return
        [
            .. _modules
                .SelectMany(found =>
                    found.Cases.Select(test => new ListedTest(test.Key, Path.GetFileName(found.Module.Project)))
                )
                .DistinctBy(test => test.Id),
        ];
    }

    public async Task RunAsync(BatchRun batch)
    {
        Dictionary<string, int> modulesLeft = batch.Names.ToDictionary(
            test => test,
            test => _modules.Count(found => found.Cases.Contains(test))
        );
        foreach ((TestModule module, ILookup<string, TestCase> all) in _modules)
        {
            List<TestCase> cases = [.. all.Where(test => batch.Wants(test.Key)).SelectMany(test => test)];
            if (cases.Count == 0 || batch.Stop.IsCancellationRequested)
            {
                continue;
            }

            var run = new ModuleRun(module, cases, batch, modulesLeft)
            {
                Whole = all.All(test => batch.Wants(test.Key)),
            };
            if (module.UsesPlatform)
            {
                await using PlatformSession session =
                    PlatformSession.CanReuse(run)
                    && _warm.TryRemove((module.Assembly, batch.Agent.Name), out PlatformSession? warm)
                        ? warm
                        : await PlatformSession.StartAsync(run, _scratch);
                await session.RunAsync(run);
            }
            else
            {
                await WithVsTestAsync(session => session.RunAsync(run), batch.Stop, batch.Kill);
            }

            run.End();
            batch.Idle();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _disposed.CancelAsync();
        await Task.WhenAll(_idle.Select(async session => await (await session).DisposeAsync()))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(_warm.Values.Select(session => session.DisposeAsync().AsTask()));
        _disposed.Dispose();
        _scratch.Dispose();
    }

    private async Task<(TestModule, ILookup<string, TestCase>)> DiscoverAsync(
        TestModule module,
        Agent agent,
        CancellationToken cancel
    )
    {
        List<TestCase>? cases = null;
        if (
            module is { UsesPlatform: true, IsNUnit: false, IsMSTest: false }
            && settings.RunSettings is { } file
            && new RunSettings(module).Filters
        )
        {
            throw new InputException(
                file,
                $"{module.Name} takes no run settings, so their filter cannot apply to it",
                "remove the filter, or run that project on VSTest"
            );
        }

        if (module.UsesPlatform)
        {
            PlatformSession session = _warm[(module.Assembly, agent.Name)] = await PlatformSession.StartAsync(
                module,
                agent,
                _scratch,
                cancel
            );
            cases = await session.DiscoverAsync(cancel);
            if (_warm.Count > MostWarmPrograms && _warm.TryRemove((module.Assembly, agent.Name), out _))
            {
                await session.DisposeAsync();
            }
        }

        if (cases is null)
        {
            module =
                !module.UsesPlatform || module.HasVsTestHost
                    ? module with
                    {
                        UsesPlatform = false,
                    }
                    : throw new InputException(
                        module.Project,
                        "its test framework is too old to name its tests on Microsoft.Testing.Platform",
                        "update it, or add the package Microsoft.NET.Test.Sdk"
                    );
            await WithVsTestAsync(
                async session => cases = await session.DiscoverAsync(module, agent, cancel),
                CancellationToken.None,
                cancel
            );
        }

        // A project whose adapter is missing lists nothing and reports no error.
        return cases!.Count > 0 || new RunSettings(module).Filters
            ? (module, cases.Where(test => !test.Explicit).ToLookup(test => test.Id))
            : throw new RunnerException(
                $"no test was found in {module.Name}; add its framework's test adapter, or set IsTestProject to false if it holds none"
            );
    }

    /// <summary>Borrows a vstest process. One that failed or was told to stop is not used again.</summary>
    private async Task WithVsTestAsync(Func<VsTestSession, Task> work, CancellationToken stop, CancellationToken cancel)
    {
        Task<VsTestSession> starting = _idle.TryTake(out Task<VsTestSession>? idle)
            ? idle
            : VsTestSession.StartAsync(settings.Root, cancel);
        VsTestSession session = await starting;
        bool reusable = false;
        try
        {
            await work(session);
            reusable = !stop.IsCancellationRequested;
        }
        finally
        {
            if (reusable)
            {
                _idle.Add(starting);
            }
            else
            {
                await session.DisposeAsync();
            }
        }
    }
}
