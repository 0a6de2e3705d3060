using Winnow.Execution.Queues;
using Winnow.Model;

namespace Winnow.Execution.Postgres;

/// <summary>Keeps the results of running batches safe until they are delivered, in case this process dies.</summary>
internal interface IResultSink : IAsyncDisposable
{
    /// <inheritdoc cref="IClaim.Store"/>
    void Add(ClaimKey claim, TestResult result);

    /// <summary>The batch has ended, and is about to be delivered.</summary>
    /// <param name="claim">Its claim.</param>
    /// <param name="withdrawn">Attempts that were added and do not count, because the claim was lost.</param>
    void End(ClaimKey claim, IEnumerable<Attempt> withdrawn);

    /// <summary>Writes what is left, once all batches have ended.</summary>
    Task FinishAsync();
}

/// <summary>For a cycle that is one process's alone: results go straight to the history, as with a file.</summary>
internal sealed class HistorySink(LiveRecorder recorder) : IResultSink
{
    public void Add(ClaimKey claim, TestResult result) => recorder.Add(result);

    public void End(ClaimKey claim, IEnumerable<Attempt> withdrawn) => recorder.Withdraw(withdrawn);

    public Task FinishAsync() => recorder.FlushAsync();

    public ValueTask DisposeAsync() => recorder.DisposeAsync();
}
