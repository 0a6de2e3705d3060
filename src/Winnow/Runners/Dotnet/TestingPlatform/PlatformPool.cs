using System.Collections.Concurrent;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Reports;
using Winnow.Runners.Dotnet.Running;

namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>
/// Starts test programs on Microsoft.Testing.Platform. One that has listed its tests, or was started ahead, waits to
/// run its agent's first batch. Safe for several threads.
/// </summary>
/// <param name="scratch">Where to write run settings.</param>
/// <param name="reports">Takes the reports that the programs write.</param>
internal sealed class PlatformPool(Scratch scratch, RunReports reports) : IAsyncDisposable
{
    /// <summary>How many test programs may wait.</summary>
    private const int MostWaiting = 4;

    /// <summary>The programs that wait, of which some may still be starting.</summary>
    private readonly ConcurrentDictionary<Key, Task<PlatformSession>> _waiting = [];

    private readonly CancellationTokenSource _disposed = new();

    /// <summary>Begins to start a program that need not list, so that it is ready when the plan is.</summary>
    public void StartAhead(TestModule module, Agent agent)
    {
        if (_waiting.Count < MostWaiting)
        {
            _waiting[new Key(module.Assembly, agent.Name)] = StartAsync(module, agent, new(module), _disposed.Token);
        }
    }

    /// <inheritdoc cref="PlatformSession.DiscoverAsync"/>
    public async Task<List<TestCase>?> DiscoverAsync(TestModule module, Agent agent, CancellationToken cancel)
    {
        var key = new Key(module.Assembly, agent.Name);
        await DismissAsync(key);
        var settings = new RunSettings(module);
        bool listsOnly = module.IsNUnit && settings.TestCaseFilter is not null;
        if (listsOnly)
        {
            settings.PrepareListing(module);
        }

        PlatformSession session = await StartAsync(module, agent, settings, cancel);

        // It is kept from the start, so that it is disposed with the pool if the listing fails.
        _waiting[key] = Task.FromResult(session);
        List<TestCase>? cases = await session.DiscoverAsync(cancel);
        if (listsOnly || _waiting.Count > MostWaiting)
        {
            await DismissAsync(key);
        }

        return cases;
    }

    public async Task RunAsync(ModuleRun run)
    {
        string[]? methods = XunitSelection.ByMethod(run);
        bool selectsAtStart = methods is not null || (!run.Whole && run.Module.IsNUnit);

        // A session that was started for listing cannot run a batch that needs other arguments.
        PlatformSession? waiting = selectsAtStart || run.InTurn ? null : await TakeWaitingAsync(run);
        await using PlatformSession session = waiting
            ?? await PlatformSession.StartAsync(run.Module, run.Batch.Agent, Arguments(run, methods), run.Batch.Kill);
        try
        {
            await session.RunAsync(run, namesCases: !run.Whole && !selectsAtStart);
        }
        finally
        {
            reports.Add(run, session.Attachments);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _disposed.CancelAsync();

        // A program that nobody used may have failed to start, or have been cancelled just now.
        await Task.WhenAll(_waiting.Keys.Select(DismissAsync)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _disposed.Dispose();
    }

    /// <summary>The option and value that make a framework run one test at a time, where run settings do not.</summary>
    private static string[] OneAtATime(TestModule module)
    {
        if (module.IsTUnit)
        {
            return ["maximum-parallel-tests", "1"];
        }

        return module.IsXunit3 ? ["parallel", "none"] : [];
    }

    private async Task<PlatformSession?> TakeWaitingAsync(ModuleRun run)
    {
        var key = new Key(run.Module.Assembly, run.Batch.Agent.Name);
        if (!_waiting.TryGetValue(key, out Task<PlatformSession>? starting))
        {
            return null;
        }

        // If the batch is killed first, the program stays the pool's to dispose.
        await Task.WhenAny(starting).WaitAsync(run.Batch.Kill);
        _waiting.TryRemove(key, out _);
        return await starting;
    }

    private async Task DismissAsync(Key key)
    {
        if (_waiting.TryRemove(key, out Task<PlatformSession>? starting))
        {
            PlatformSession session = await starting;
            await session.DisposeAsync();
        }
    }

    /// <summary>Starts a program with no arguments that depend on a batch.</summary>
    private Task<PlatformSession> StartAsync(
        TestModule module,
        Agent agent,
        RunSettings settings,
        CancellationToken cancel
    )
    {
        string[] arguments = [.. module.Platform!.Arguments(), .. SettingsArguments(module, settings)];
        return PlatformSession.StartAsync(module, agent, arguments, cancel);
    }

    private List<string> Arguments(ModuleRun run, string[]? methods)
    {
        var settings = new RunSettings(run.Module);
        var added = new List<string>();
        var replaced = new List<string>();
        if (run.InTurn)
        {
            settings.DisableParallelization();
        }

        if (run.InTurn && OneAtATime(run.Module) is [string option, string value])
        {
            replaced.Add(option);
            added.AddRange($"--{option}", value);
        }

        if (!run.Whole && run.Module.IsNUnit)
        {
            NUnitSelection.ApplyTo(settings, run);
        }

        if (methods is not null)
        {
            string file = scratch.NewPath(".rsp");
            File.WriteAllLines(file, methods);
            replaced.Add(XunitSelection.Option);
            added.Add($"@{file}");
        }

        return [.. run.Module.Platform!.Arguments([.. replaced]), .. added, .. SettingsArguments(run.Module, settings)];
    }

    /// <summary>NUnit always has settings from winnow, MSTest only where there is something to say.</summary>
    private string[] SettingsArguments(TestModule module, RunSettings settings)
    {
        bool hasOwn = module.RunSettings is not null || module.Filter is not null;
        if (!module.IsNUnit && !(module.IsMSTest && (hasOwn || settings.SetsParallelization)))
        {
            return [];
        }

        string file = scratch.NewPath(".runsettings");
        File.WriteAllText(file, settings.ToString());
        return ["--settings", file];
    }

    private sealed record Key(string Assembly, string Agent);
}
