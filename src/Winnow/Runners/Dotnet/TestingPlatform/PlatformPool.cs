using System.Collections.Concurrent;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Reports;
using Winnow.Runners.Dotnet.Running;

namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>
/// Starts test programs on Microsoft.Testing.Platform. One that has listed its tests may wait, to run its agent's
/// first batch without starting again. Safe for several threads.
/// </summary>
/// <param name="scratch">Where to write run settings.</param>
/// <param name="reports">Takes the reports that the programs write.</param>
internal sealed class PlatformPool(Scratch scratch, RunReports reports) : IAsyncDisposable
{
    /// <summary>How many test programs may wait.</summary>
    private const int MostWaiting = 4;

    private readonly ConcurrentDictionary<Key, PlatformSession> _waiting = [];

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

        string[] arguments = [.. module.Platform!.Arguments(), .. SettingsArguments(module, settings)];
        PlatformSession session = await PlatformSession.StartAsync(module, agent, arguments, cancel);

        // It is kept from the start, so that it is disposed with the pool if the listing fails.
        _waiting[key] = session;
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
        var key = new Key(run.Module.Assembly, run.Batch.Agent.Name);
        if (selectsAtStart || run.InTurn || !_waiting.TryRemove(key, out PlatformSession? session))
        {
            session = await PlatformSession.StartAsync(
                run.Module,
                run.Batch.Agent,
                Arguments(run, methods),
                run.Batch.Kill
            );
        }

        await using (session)
        {
            try
            {
                await session.RunAsync(run, namesCases: !run.Whole && !selectsAtStart);
            }
            finally
            {
                reports.Add(run, session.Attachments);
            }
        }
    }

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(_waiting.Values.Select(session => session.DisposeAsync().AsTask()));

    /// <summary>The option and value that make a framework run one test at a time, where run settings do not.</summary>
    private static string[] OneAtATime(TestModule module)
    {
        if (module.IsTUnit)
        {
            return ["maximum-parallel-tests", "1"];
        }

        return module.IsXunit3 ? ["parallel", "none"] : [];
    }

    private async Task DismissAsync(Key key)
    {
        if (_waiting.TryRemove(key, out PlatformSession? session))
        {
            await session.DisposeAsync();
        }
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
