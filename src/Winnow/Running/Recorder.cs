using System.Diagnostics;
using Winnow.History;
using Winnow.Results;

namespace Winnow.Running;

/// <summary>Stores a run's results every few seconds, off the executor's path, and at the end what batches cost.</summary>
internal sealed class Recorder
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    private readonly HistoryStore _store;
    private readonly Cycle _cycle;
    private readonly List<(string Group, double Startup, double Busy, double TestTime)> _batches = [];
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

    /// <summary>Adds a result, whose first attempt has the given number.</summary>
    public void Add(TestResult result, int retry)
    {
        for (int rerun = 0; rerun <= result.Reruns; rerun++)
        {
            Outcome outcome = rerun < result.Reruns ? Outcome.Failed : result.Outcome;
            double? seconds = result.Duration is { } exact ? Math.Round(exact, 6) : null;
            _waiting.Add(new Attempt(result.Test, outcome, seconds) { Agent = result.Agent, Time = result.Time, Retry = retry + rerun });
        }
    }

    public void Measure(string group, (double Startup, double Busy) timing, double testTime) => _batches.Add((group, timing.Startup, timing.Busy, testTime));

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

    public async Task FinishAsync(IEnumerable<string> unrun)
    {
        List<Attempt> attempts = [.. await _writing, .. _waiting];
        _store.Write(writer =>
        {
            writer.Add(_cycle, attempts, listed: true);
            writer.AddUnrun(_cycle, unrun);
            foreach (var group in _batches.GroupBy(batch => batch.Group))
            {
                // Under a second of tests, delays in reporting would swamp the pace.
                double testTime = group.Sum(batch => batch.TestTime);
                double? pace = testTime < 1 ? null : Math.Clamp(group.Sum(batch => batch.Busy) / testTime, 0.01, 10);
                writer.LearnCost(group.Key, group.Select(batch => batch.Startup).Order().ElementAt((group.Count() - 1) / 2), pace);
            }
        });
    }
}
