using System.Diagnostics;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Processes;

namespace Winnow.Runners;

/// <summary>A batch while it runs: what the runner is asked to do, and what it has reported. Safe for several threads.</summary>
internal sealed class BatchRun(Batch batch, Agent agent, Action<TestResult> ended) : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly CancellationTokenSource _kill = new();
    private readonly Dictionary<string, long> _running = [];
    private readonly Dictionary<string, TestResult> _results = [];
    private readonly HashSet<string> _partial = [];
    private readonly HashSet<string> _wanted = [.. batch.Tests.Select(test => test.Id)];
    private readonly Lock _gate = new();
    private long _began = Stopwatch.GetTimestamp();
    private long? _firstStart;
    private string? _lastPartial;
    private long _lastEvent = Stopwatch.GetTimestamp();

    public Batch Batch => batch;

    /// <summary>The ids to run, most urgent first; never empty.</summary>
    public string[] Tests { get; } = [.. batch.Tests.Select(test => test.Id)];

    public Agent Agent => agent;

    /// <summary>Whether to follow the order of <see cref="Tests"/> where the runner can.</summary>
    public bool Ordered => batch.Risky;

    /// <summary>Whether nothing in the batch may run side by side.</summary>
    public bool HoldsResources => batch.Demand.Resources.Length > 0;

    /// <summary>Whether the first failure ends the run.</summary>
    public bool StopOnFailure { get; init; }

    /// <summary>Whether events should come without delay, even at some cost.</summary>
    public bool Watched { get; init; }

    /// <summary>Asks the runner to let running tests end and to start no more.</summary>
    public CancellationToken Stop => _stop.Token;

    /// <summary>Asks the runner to kill its processes, and to return once they are gone.</summary>
    public CancellationToken Kill => _kill.Token;

    /// <summary>Output to show if a test times out.</summary>
    public OutputTail? Output { get; set; }

    /// <summary>How long the runner has been silent.</summary>
    public TimeSpan Silence => Stopwatch.GetElapsedTime(Volatile.Read(ref _lastEvent));

    /// <summary>Says that one-off preparation is over, so that it is not taken for the cost of every batch.</summary>
    public void Ready() => _began = Stopwatch.GetTimestamp();

    /// <summary>Says that the process that ran the tests so far has ended, so that none of them is taken to be running.</summary>
    public void Idle() => _lastPartial = null;

    public void Started(string test)
    {
        lock (_gate)
        {
            _firstStart ??= _lastEvent = Stopwatch.GetTimestamp();
            _running[test] = _lastEvent = Stopwatch.GetTimestamp();
        }
    }

    /// <summary>Says that a test is not running, though it has no result yet.</summary>
    public void Paused(string test)
    {
        lock (_gate)
        {
            _running.Remove(test);
        }
    }

    /// <summary>Names all the tests that are running now.</summary>
    public void Running(IEnumerable<string> tests)
    {
        lock (_gate)
        {
            HashSet<string> now = [.. tests];
            _running.Keys.Except(now).ToList().ForEach(test => _running.Remove(test));
            now.Except(_running.Keys).ToList().ForEach(Started);
        }
    }

    /// <summary>Reports a test or one of its rows. The test has a result once its last row is in, or one has failed.</summary>
    public void Report(TestResult row)
    {
        lock (_gate)
        {
            string test = row.Test;
            double? seconds = row.Duration is >= 0 and <= Text.Durations.MaxSeconds ? row.Duration : null;
            row = row with
            {
                Duration = seconds,
                Output = row.Output is null ? null : Secrets.HideInOutput(row.Output),
                Agent = agent.Name,
                Time = DateTimeOffset.UtcNow.AddSeconds(-seconds ?? 0),
                Final = row.Final || !Wants(test),
            };
            (_lastEvent, _lastPartial) = (Stopwatch.GetTimestamp(), row.Partial ? test : _lastPartial);
            _firstStart ??= Math.Max(_began, _lastEvent - (long)((seconds ?? 0) * Stopwatch.Frequency));
            _running.Remove(test);
            bool announced = _results.TryGetValue(test, out TestResult? earlier) && !_partial.Contains(test);
            TestResult result = _results[test] = earlier is null ? row : Join(earlier, row);
            if (row.Outcome == Outcome.Failed || (!row.Partial && !announced))
            {
                _partial.Remove(test);
                ended(result with { Output = row.Output });
            }
            else if (!announced)
            {
                _partial.Add(test);
            }
        }
    }

    public bool Wants(string test) => _wanted.Contains(test);

    /// <summary>The running tests, and for how long each has been.</summary>
    public List<(string Test, TimeSpan Time)> RunningTests()
    {
        lock (_gate)
        {
            // Hosts announce the start of a test, but not of each row that it makes as it runs.
            return _running.Count == 0 && _lastPartial is not null && _partial.Contains(_lastPartial)
                ? [(_lastPartial, Silence)]
                : [.. _running.Select(entry => (entry.Key, Stopwatch.GetElapsedTime(entry.Value)))];
        }
    }

    /// <summary>The results of the tests that have one.</summary>
    public List<TestResult> Results()
    {
        lock (_gate)
        {
            return [.. _results.Values.Where(result => !_partial.Contains(result.Test))];
        }
    }

    /// <summary>Seconds so far outside tests, and from the first test's start to the last one's end.</summary>
    public (double Startup, double Busy) Timing()
    {
        lock (_gate)
        {
            double busy = Stopwatch.GetElapsedTime(_firstStart ?? _lastEvent, _lastEvent).TotalSeconds;
            return (Math.Max(0, Stopwatch.GetElapsedTime(_began).TotalSeconds - busy), busy);
        }
    }

    public void RequestStop() => _stop.Cancel();

    public void RequestKill() => _kill.Cancel();

    public void Dispose()
    {
        _stop.Dispose();
        _kill.Dispose();
    }

    private static TestResult Join(TestResult first, TestResult second) =>
        first with
        {
            Outcome =
                first.Outcome == Outcome.Failed || second.Outcome == Outcome.Skipped ? first.Outcome : second.Outcome,
            Duration = first.Duration + second.Duration ?? first.Duration ?? second.Duration,
            Output =
                first.Output is null || second.Output is null
                    ? first.Output ?? second.Output
                    : OutputTail.Of(first.Output, second.Output),
            Reruns = first.Reruns + second.Reruns,
            Final = first.Final || second.Final,
        };
}
