using System.Diagnostics;
using Winnow.History;
using Winnow.Model;

namespace Winnow.Execution;

/// <summary>Stores a run's results every few seconds, off the executor's path.</summary>
internal sealed class Recorder
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    private readonly HistoryStore _store;
    private readonly Cycle _cycle;
    private List<Attempt> _waiting = [];
    private Task<List<Attempt>> _writing = Task.FromResult<List<Attempt>>([]);
    private long _lastWrite = Stopwatch.GetTimestamp();

    /// <summary>Opens the cycle at once, so that <c>--rest</c> cannot mistake an earlier run for this one if it gets no further.</summary>
    public Recorder(HistoryStore store, Cycle cycle, IReadOnlyList<string> changes)
    {
        (_store, _cycle) = (store, cycle);
        store.Write(writer =>
        {
            writer.BeginRun(cycle);
            writer.AddChanges(cycle, changes);
        });
    }

    /// <summary>Stores what batches were measured to cost.</summary>
    public static void LearnCosts(HistoryWriter writer, IEnumerable<BatchTiming> timings)
    {
        foreach (IGrouping<string, BatchTiming> group in timings.GroupBy(batch => batch.Group))
        {
            // Under a second of tests, delays in reporting would swamp the pace.
            double testTime = group.Sum(batch => batch.TestTime);
            double? pace = testTime < 1 ? null : Math.Clamp(group.Sum(batch => batch.Busy) / testTime, 0.01, 10);

            // Time between tests that the pace does not explain, such as a slow fixture of quick tests, is set-up.
            writer.LearnCost(
                group.Key,
                group
                    .Select(batch =>
                        batch.Startup
                        + (pace is null or 10 ? Math.Max(0, batch.Busy - (batch.TestTime * (pace ?? 1))) : 0)
                    )
                    .Order()
                    .ElementAt((group.Count() - 1) / 2),
                pace
            );
        }
    }

    public void Add(TestResult result) => _waiting.AddRange(result.Attempts());

    public void WriteIfDue()
    {
        if (_writing.IsCompleted && _waiting.Count > 0 && Stopwatch.GetElapsedTime(_lastWrite) > Interval)
        {
            List<Attempt> attempts = [.. _writing.Result, .. _waiting];
            (_waiting, _lastWrite) = ([], Stopwatch.GetTimestamp());
            _writing = Task.Run(() =>
            {
                try
                {
                    _store.Write(writer => writer.Add(_cycle, attempts, listed: true));
                    return [];
                }
                catch (InputException)
                {
                    // They go with the next write, and the last one reports the fault if it lasts.
                    return attempts;
                }
            });
        }
    }

    /// <summary>Stores the last results, and whatever else ends the run, in one transaction.</summary>
    public async Task FinishAsync(Action<HistoryWriter> close)
    {
        List<Attempt> attempts = [.. await _writing, .. _waiting];
        _store.Write(writer =>
        {
            writer.Add(_cycle, attempts, listed: true);
            close(writer);
        });
    }
}
