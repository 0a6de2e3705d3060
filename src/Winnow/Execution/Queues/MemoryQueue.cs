using Winnow.History;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Queues;

/// <summary>
/// The queue of a process that drives all its agents and shares nothing. Whenever a batch ends, the
/// <see cref="Dispatcher"/> chooses for all idle agents at once. Budgets run from the first claim on.
/// </summary>
internal sealed class MemoryQueue : IWorkQueue
{
    private readonly Workload _workload;
    private readonly LiveRecorder _recorder;
    private readonly TimeProvider _clock;
    private readonly Dispatcher _dispatcher;
    private readonly Dictionary<string, int> _indexOfAgent;

    /// <summary>Each agent's next claim, or the one that it has.</summary>
    private readonly TaskCompletionSource<IClaim?>[] _claims;

    /// <summary>Demands of which some test did not run, so that none may follow them.</summary>
    private readonly HashSet<Demand> _incomplete = [];
    private readonly HashSet<TestId> _leftOut;
    private readonly Lock _gate = new();
    private long? _began;
    private int _claimsMade;
    private int _claimsOpen;
    private volatile bool _halted;

    public MemoryQueue(Workload workload, LiveRecorder recorder, TimeProvider clock)
    {
        _workload = workload;
        _recorder = recorder;
        _clock = clock;
        _dispatcher = new Dispatcher(workload);
        _indexOfAgent = workload.Lab.Agents.Index().ToDictionary(agent => agent.Item.Name, agent => agent.Index);
        _claims = [.. workload.Lab.Agents.Select(_ => NewPromise())];
        _leftOut = [.. workload.LeftOut];
    }

    public async Task<IClaim?> ClaimAsync(Agent agent, CancellationToken stop)
    {
        TaskCompletionSource<IClaim?> next;
        lock (_gate)
        {
            if (_began is null)
            {
                _began = _clock.GetTimestamp();
                Dispatch();
            }

            next = _claims[_indexOfAgent[agent.Name]];
        }

        using CancellationTokenRegistration giveUp = stop.Register(() => next.TrySetResult(null));
        IClaim? claim = await next.Task;
        return stop.IsCancellationRequested ? null : claim;
    }

    public Task<RunResult> VerdictAsync(RunResult own)
    {
        IEnumerable<TestId> suite = _workload.Planned.Concat(_workload.LeftOut);
        RunResult verdict = own.Covering(suite, test =>
            _leftOut.Contains(test) ? TestStatus.LeftOut : TestStatus.Stopped
        );
        return Task.FromResult(verdict);
    }

    public Task CloseCycleAsync(RunResult verdict)
    {
        IEnumerable<TestId> overrun = verdict.With(TestStatus.LeftOut).Except(_workload.LeftOut);
        return _recorder.CloseAsync(plan => new CycleEnding(plan.Suite, overrun, verdict.Outputs, verdict.Timings)
        {
            Agents = _workload.Lab.AgentNames,
            Dependences = verdict.Dependences,
        });
    }

    public ValueTask DisposeAsync() => _recorder.DisposeAsync();

    private static TaskCompletionSource<IClaim?> NewPromise() =>
        new(TaskCreationOptions.RunContinuationsAsynchronously);

    private TimeBudget BudgetOf(int agent) =>
        new(_workload.Lab.Agents[agent].Budget ?? _workload.Time, _clock.GetElapsedTime(_began!.Value));

    /// <summary>
    /// The very first batch starts however small the budget is, so that no run passes without a test.
    /// </summary>
    private bool HasTime(Batch batch, int agent) => _claimsMade == 0 || BudgetOf(agent).Allows(batch);

    /// <summary>Gives idle agents all that can start. If nothing is running after that, nothing ever will.</summary>
    private void Dispatch()
    {
        while (!_halted && _dispatcher.Take(HasTime) is { } batch)
        {
            if (!HasTime(batch, batch.Agent) || batch.Demand.After.Any(_incomplete.Contains))
            {
                LeaveOut(batch);
                continue;
            }

            _claimsMade++;
            _claimsOpen++;
            _claims[batch.Agent].TrySetResult(new Claim(this, batch, BudgetOf(batch.Agent)));
        }

        if (_claimsOpen > 0)
        {
            return;
        }

        foreach (TaskCompletionSource<IClaim?> claim in _claims)
        {
            claim.TrySetResult(null);
        }
    }

    private void LeaveOut(Batch batch)
    {
        _leftOut.UnionWith(batch.Tests.Select(test => test.Id));
        _incomplete.Add(batch.Demand);
        _dispatcher.Release(batch);
    }

    private void Complete(Batch batch, RunResult result)
    {
        lock (_gate)
        {
            if (result.Unrun.Any())
            {
                _incomplete.Add(batch.Demand);
            }

            // After an interrupt, what has not started counts as stopped, and not as left out.
            _halted |= result.Interrupted;
            _dispatcher.Release(batch);
            _claims[batch.Agent] = NewPromise();
            _claimsOpen--;
            Dispatch();
        }
    }

    private sealed class Claim(MemoryQueue queue, Batch batch, TimeBudget budget) : IClaim
    {
        public Batch Batch => batch;

        public TimeBudget Budget => budget;

        public bool IsHeld => true;

        public bool IsHalted => queue._halted;

        public void Halt() => queue._halted = true;

        public void Store(TestResult result) => queue._recorder.Add(result);

        public RunResult Settle(RunResult result) => result;

        public Task CompleteAsync(RunResult settled)
        {
            queue.Complete(batch, settled);
            return Task.CompletedTask;
        }
    }
}
