using Winnow.Execution;
using Winnow.Model;

namespace Winnow.Runners;

/// <summary>A way to list tests and to run exactly some of them. Disposing it kills whatever it left running.</summary>
internal interface IRunner : IAsyncDisposable
{
    /// <summary>Builds if need be, and lists every test. Comes first, once.</summary>
    /// <exception cref="RunnerException">The list could not be had whole.</exception>
    Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel);

    /// <summary>Does what another agent must do once before its first batch, so that its budget does not pay. It may overlap the listing.</summary>
    Task WarmUpAsync(Agent agent, CancellationToken cancel) => Task.CompletedTask;

    /// <summary>Runs a batch, reporting to it as tests start and end. Different agents' batches overlap.</summary>
    /// <exception cref="RunnerException">The runner crashed, or failed for a reason other than a test.</exception>
    Task RunAsync(BatchRun batch);

    /// <summary>Lets processes that outlive a batch end in good order.</summary>
    /// <exception cref="RunnerException">One of them failed as it ended.</exception>
    Task FinishAsync(CancellationToken cancel) => Task.CompletedTask;

    /// <summary>Finishes, but waits no longer than a test may take.</summary>
    sealed async Task FinishWithinAsync(TimeSpan? timeout, CancellationToken interrupt)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(interrupt);
        patience.CancelAfter(
            timeout is { TotalDays: < 30 } limit ? limit + Executor.StartupPatience : Timeout.InfiniteTimeSpan
        );
        try
        {
            await FinishAsync(patience.Token);
        }
        catch (OperationCanceledException) when (!interrupt.IsCancellationRequested)
        {
            throw new RunnerException(
                "the runner did not end after its last test; a test may have left a thread running"
            );
        }
    }
}
