using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Queues;

/// <summary>Holds each claim of a queue back until no other process has its resources.</summary>
internal sealed class LockingQueue(IWorkQueue queue, Lab lab, ResourceLocks locks, TimeProvider clock) : IWorkQueue
{
    public async Task<IClaim?> ClaimAsync(Agent agent, CancellationToken stop)
    {
        IClaim? claim = await queue.ClaimAsync(agent, stop);
        if (claim is not { Batch.Demand.Resources: [_, ..] wanted })
        {
            return claim;
        }

        long began = clock.GetTimestamp();
        List<FileStream>? held = await locks.TakeAsync(wanted.Select(index => lab.Resources[index]), stop);
        return held is null ? null : new LockedClaim(claim, held, clock.GetElapsedTime(began));
    }

    public Task<RunResult> VerdictAsync(RunResult own) => queue.VerdictAsync(own);

    public Task CloseCycleAsync(RunResult verdict) => queue.CloseCycleAsync(verdict);

    public ValueTask DisposeAsync() => queue.DisposeAsync();

    private sealed class LockedClaim(IClaim claim, List<FileStream> held, TimeSpan waited) : IClaim
    {
        public Batch Batch => claim.Batch;

        public TimeBudget Budget => claim.Budget.After(waited);

        public bool IsHeld => claim.IsHeld;

        public bool IsHalted => claim.IsHalted;

        public void Halt() => claim.Halt();

        public void Store(TestResult result) => claim.Store(result);

        public RunResult Settle(RunResult result) => claim.Settle(result);

        public Task CompleteAsync(RunResult settled)
        {
            held.ForEach(unit => unit.Dispose());
            return claim.CompleteAsync(settled);
        }
    }
}
