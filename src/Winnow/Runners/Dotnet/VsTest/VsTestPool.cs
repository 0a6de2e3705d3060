using System.Collections.Concurrent;
using Winnow.Model;
using Winnow.Runners.Dotnet.Reports;
using Winnow.Runners.Dotnet.Running;

namespace Winnow.Runners.Dotnet.VsTest;

/// <summary>
/// Lends out vstest processes, and starts one whenever none is idle. One that failed or was told to stop is not used
/// again. Safe for several threads.
/// </summary>
/// <param name="folder">The folder in which they start.</param>
/// <param name="reports">Takes the reports of loggers and data collectors.</param>
internal sealed class VsTestPool(string folder, RunReports reports) : IAsyncDisposable
{
    /// <summary>The sessions that nobody is using, of which one may still be starting.</summary>
    private readonly ConcurrentBag<Task<VsTestSession>> _idle = [];

    private readonly CancellationTokenSource _disposed = new();

    /// <summary>Begins to start a process before it is needed.</summary>
    public void StartAhead() => _idle.Add(VsTestSession.StartAsync(folder, _disposed.Token));

    public async Task<List<TestCase>> DiscoverAsync(TestModule module, Agent agent, CancellationToken cancel)
    {
        VsTestSession session = await BorrowAsync(cancel);
        bool reusable = false;
        try
        {
            List<TestCase> cases = await session.DiscoverAsync(module, agent, cancel);
            reusable = true;
            return cases;
        }
        finally
        {
            await ReturnAsync(session, reusable);
        }
    }

    public async Task RunAsync(ModuleRun run)
    {
        VsTestSession session = await BorrowAsync(run.Batch.Kill);
        bool reusable = false;
        try
        {
            await session.RunAsync(run, reports);
            reusable = !run.Stop.IsCancellationRequested;
        }
        finally
        {
            await ReturnAsync(session, reusable);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _disposed.CancelAsync();

        // A session that nobody used may have failed to start, or have been cancelled just now.
        await Task.WhenAll(_idle.Select(DisposeOnceStartedAsync))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _disposed.Dispose();
    }

    private static async Task DisposeOnceStartedAsync(Task<VsTestSession> starting)
    {
        VsTestSession session = await starting;
        await session.DisposeAsync();
    }

    private Task<VsTestSession> BorrowAsync(CancellationToken cancel) =>
        _idle.TryTake(out Task<VsTestSession>? idle) ? idle : VsTestSession.StartAsync(folder, cancel);

    private async Task ReturnAsync(VsTestSession session, bool reusable)
    {
        if (reusable)
        {
            _idle.Add(Task.FromResult(session));
        }
        else
        {
            await session.DisposeAsync();
        }
    }
}
