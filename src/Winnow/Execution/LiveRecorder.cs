using Winnow.History;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution;

/// <summary>
/// Stores a run's results in the history as they arrive, so that a killed run loses at most its last second. They are
/// written a few times a second, off the agents' path.
/// </summary>
internal sealed class LiveRecorder : IAsyncDisposable
{
    /// <summary>Leaves the write itself half a second.</summary>
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.5);

    private readonly StoreConnection _connection;
    private readonly Cycle _cycle;
    private readonly Task<PackedPlan> _plan;
    private readonly Ticker _writing;
    private readonly List<Attempt> _waiting = [];
    private readonly List<Attempt> _withdrawn = [];
    private bool _planIsKept;

    /// <param name="connection">The store.</param>
    /// <param name="cycle">The cycle, which is open.</param>
    /// <param name="plan">Gives its plan. That takes a while for a large one, so it is done while tests run.</param>
    /// <param name="clock">The clock.</param>
    public LiveRecorder(StoreConnection connection, Cycle cycle, Func<SavedPlan> plan, TimeProvider clock)
    {
        _connection = connection;
        _cycle = cycle;
        _plan = PackAsync(plan);
        _writing = new Ticker(Interval, clock, WriteWaitingAsync);
    }

    public void Add(TestResult result)
    {
        lock (_waiting)
        {
            _waiting.AddRange(result.Attempts());
        }
    }

    /// <summary>Takes attempts out of the history again, with the last write.</summary>
    public void Withdraw(IEnumerable<Attempt> attempts)
    {
        lock (_waiting)
        {
            _withdrawn.AddRange(attempts);
        }
    }

    /// <summary>Makes the last write, for a cycle that is closed in another step.</summary>
    public Task FlushAsync() => WriteLastAsync((_, _) => { });

    /// <summary>Makes the last write, and closes the cycle in the same transaction.</summary>
    /// <param name="ending">How the cycle of that plan ended.</param>
    public Task CloseAsync(Func<SavedPlan, CycleEnding> ending) =>
        WriteLastAsync((recorder, plan) => recorder.Close(ending(plan)));

    public ValueTask DisposeAsync() => _writing.DisposeAsync();

    private static async Task<PackedPlan> PackAsync(Func<SavedPlan> plan)
    {
        await Task.Yield();
        SavedPlan saved = plan();
        return new PackedPlan(saved, saved.ToStore(pinned: false));
    }

    private async Task WriteLastAsync(Action<CycleRecorder, SavedPlan> then)
    {
        await _writing.DisposeAsync();
        PackedPlan plan = await _plan;
        await _connection.WriteAsync(writer =>
        {
            var recorder = new CycleRecorder(writer, _cycle);
            recorder.KeepPlan(plan.Stored);
            recorder.Append(Waiting());
            recorder.Withdraw(_withdrawn);
            then(recorder, plan.Saved);
        });
    }

    private Attempt[] Waiting()
    {
        lock (_waiting)
        {
            return [.. _waiting];
        }
    }

    /// <summary>What cannot be written now goes with the next write, and the last reports a fault that lasts.</summary>
    private async Task WriteWaitingAsync()
    {
        Attempt[] attempts = Waiting();
        PlanBlob? plan = !_planIsKept && _plan.IsCompletedSuccessfully ? (await _plan).Stored : null;
        if (attempts.Length == 0 && plan is null)
        {
            return;
        }

        bool written = await _connection.TryWriteAsync(writer =>
        {
            var recorder = new CycleRecorder(writer, _cycle);
            recorder.Append(attempts);
            if (plan is not null)
            {
                recorder.KeepPlan(plan);
            }
        });
        if (!written)
        {
            return;
        }

        _planIsKept |= plan is not null;
        lock (_waiting)
        {
            _waiting.RemoveRange(0, attempts.Length);
        }
    }

    private sealed record PackedPlan(SavedPlan Saved, PlanBlob Stored);
}
