using System.Collections.Concurrent;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>
/// Starts test programs on Microsoft.Testing.Platform. One that has listed its tests may wait, to run its agent's
/// first batch without starting again. Safe for several threads.
/// </summary>
/// <param name="scratch">Where to write run settings.</param>
internal sealed class PlatformPool(Scratch scratch) : IAsyncDisposable
{
    /// <summary>How many test programs may wait.</summary>
    private const int MostWaiting = 4;

    private readonly ConcurrentDictionary<Key, PlatformSession> _waiting = [];

    /// <inheritdoc cref="PlatformSession.DiscoverAsync"/>
    public async Task<List<TestCase>?> DiscoverAsync(TestModule module, Agent agent, CancellationToken cancel)
    {
        var key = new Key(module.Assembly, agent.Name);
        var settings = new RunSettings(module);
        PlatformSession session = await PlatformSession.StartAsync(module, agent, settings, scratch, cancel);

        // It is kept from the start, so that it is disposed with the pool if the listing fails.
        _waiting[key] = session;
        List<TestCase>? cases = await session.DiscoverAsync(cancel);
        if (_waiting.Count > MostWaiting && _waiting.TryRemove(key, out _))
        {
            await session.DisposeAsync();
        }

        return cases;
    }

    public async Task RunAsync(ModuleRun run)
    {
        await using PlatformSession session = await SessionForAsync(run);
        await session.RunAsync(run);
    }

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(_waiting.Values.Select(session => session.DisposeAsync().AsTask()));

    /// <summary>NUnit is given its selection in the settings, and not in the request.</summary>
    private static bool SelectsInSettings(ModuleRun run) => !run.Whole && run.Module.IsNUnit;

    private static RunSettings SettingsFor(ModuleRun run)
    {
        var settings = new RunSettings(run.Module);
        if (run.Batch.HoldsResources)
        {
            settings.DisableParallelization();
        }

        if (SelectsInSettings(run))
        {
            settings.TestCaseFilter = null;
            settings.NUnitWhere = NUnitFilter.Selecting(run.Cases);
        }

        return settings;
    }

    /// <summary>A session that was started for listing cannot run a batch whose settings differ.</summary>
    private async Task<PlatformSession> SessionForAsync(ModuleRun run)
    {
        var key = new Key(run.Module.Assembly, run.Batch.Agent.Name);
        bool settingsDiffer = run.Batch.HoldsResources || SelectsInSettings(run);
        if (!settingsDiffer && _waiting.TryRemove(key, out PlatformSession? waiting))
        {
            return waiting;
        }

        return await PlatformSession.StartAsync(run.Module, run.Batch.Agent, SettingsFor(run), scratch, run.Batch.Kill);
    }

    private sealed record Key(string Assembly, string Agent);
}
