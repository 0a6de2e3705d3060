namespace Winnow.Execution.Postgres;

/// <summary>One process's part in a posted cycle: what all its agents share.</summary>
/// <param name="Connection">The server.</param>
/// <param name="Posted">The cycle.</param>
/// <param name="Lease">The process's right to what its agents hold.</param>
/// <param name="Sink">Takes results as they arrive.</param>
/// <param name="Spool">Gets batches' results to the server.</param>
/// <param name="Note">Hears of waits and of lost work.</param>
/// <param name="Clock">The clock.</param>
internal sealed record ServerSession(
    StoreConnection Connection,
    PostedCycle Posted,
    Lease Lease,
    IResultSink Sink,
    Spool Spool,
    Action<string> Note,
    TimeProvider Clock
)
{
    /// <summary>Tells this process from an earlier one that had the same agents.</summary>
    public long Id { get; } = Random.Shared.NextInt64();

    public ServerTiming Timing => Connection.Timing;

    /// <summary>The time between renewals of the lease, so that several may be lost.</summary>
    public TimeSpan Heartbeat => Timing.Lease / 10;
}
