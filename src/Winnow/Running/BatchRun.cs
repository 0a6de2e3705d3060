using System.Diagnostics;
using Winnow.Configuration;
using Winnow.Planning;
using Winnow.Results;
using Winnow.Running.Processes;

namespace Winnow.Running;

/// <summary>A test's result within one batch: all its rows together.</summary>
/// <param name="Test">Its id.</param>
/// <param name="Agent">The agent's name.</param>
/// <param name="Outcome">The worst outcome of its rows.</param>
/// <param name="Duration">Seconds, if known.</param>
/// <param name="Time">When it started.</param>
/// <param name="Output">What explains a failure.</param>
/// <param name="Reruns">Failed attempts that the runner itself made before this one.</param>
internal sealed record TestResult(string Test, string Agent, Outcome Outcome, double? Duration, DateTimeOffset Time, string? Output, int Reruns);

/// <summary>A batch while it runs: what the runner is asked to do, and what it has reported. Safe for several threads.</summary>
internal sealed class BatchRun(Batch batch, Agent agent, Action<TestResult> ended) : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly CancellationTokenSource _kill = new();
    private readonly Dictionary<string, long> _running = [];
    private readonly Dictionary<string, TestResult> _results = [];
    private readonly HashSet<string> _partial = [];
    private readonly Lock _gate = new();
    private long _began = Stopwatch.GetTimestamp();
    private long? _firstStart;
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

    public void Started(string test)
    {
        lock (_gate)
        {
            _firstStart ??= _lastEvent = Stopwatch.GetTimestamp();
            _running[test] = _lastEvent = Stopwatch.GetTimestamp();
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

    /// <summary>Reports a test or one of its rows. The test has a result once its <paramref name="last"/> row is in, or one has failed.</summary>
    public void Report(string test, Outcome outcome, double? seconds, string? output, bool last = true, int reruns = 0)
    {
        lock (_gate)
        {
            seconds = seconds is >= 0 and <= Text.Durations.MaxSeconds ? seconds : null;
            _lastEvent = Stopwatch.GetTimestamp();
            _firstStart ??= Math.Max(_began, _lastEvent - (long)((seconds ?? 0) * Stopwatch.Frequency));
            _running.Remove(test);
            var row = new TestResult(test, agent.Name, outcome, seconds, DateTimeOffset.UtcNow.AddSeconds(-seconds ?? 0), output, reruns);
            bool announced = _results.TryGetValue(test, out TestResult? earlier) && !_partial.Contains(test);
            TestResult result = _results[test] = earlier is null ? row : Join(earlier, row);
            if (outcome == Outcome.Failed || (last && !announced))
            {
                _partial.Remove(test);
                ended(result with { Output = output });
            }
            else if (!announced)
            {
                _partial.Add(test);
            }
        }
    }

    /// <summary>The running tests, and for how long each has been.</summary>
    public List<(string Test, TimeSpan Time)> RunningTests()
    {
        lock (_gate)
        {
            return [.. _running.Select(entry => (entry.Key, Stopwatch.GetElapsedTime(entry.Value)))];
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

    private static TestResult Join(TestResult first, TestResult second) => first with
    {
        Outcome = first.Outcome == Outcome.Failed || second.Outcome == Outcome.Skipped ? first.Outcome : second.Outcome,
        Duration = first.Duration + second.Duration ?? first.Duration ?? second.Duration,
        Output = first.Output is null || second.Output is null ? first.Output ?? second.Output : OutputTail.Of(first.Output, second.Output),
        Reruns = first.Reruns + second.Reruns,
    };
}
