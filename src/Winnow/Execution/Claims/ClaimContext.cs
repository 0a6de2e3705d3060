using Winnow.Runners;

namespace Winnow.Execution.Claims;

/// <summary>What every claim of a run works with.</summary>
internal sealed record ClaimContext(
    IRunner Runner,
    RunOptions Options,
    RunLedger Ledger,
    IRunObserver Observer,
    TimeProvider Clock
);
