using Winnow.Model;
using Winnow.Planning;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners;

/// <summary>A test that has started and has no result yet.</summary>
internal sealed record RunningTest(TestId Test, TimeSpan Time);

/// <summary>
/// What one start of a runner has reported, under the ids of the plan. <see cref="BatchRun"/> says what each report
/// means. Safe for several threads.
/// </summary>
internal sealed class BatchLog(Batch batch, Agent agent, TimeProvider clock)
{
    private readonly HashSet<TestId> _wanted = [.. batch.Tests.Select(test => test.Id)];
    private readonly Lock _gate = new();

    /// <summary>The timestamp at which each running test started.</summary>
    private readonly Dictionary<TestId, long> _running = [];

    /// <summary>Each test's rows so far, joined.</summary>
    private readonly Dictionary<TestId, TestResult> _results = [];

    /// <summary>The tests whose rows so far do not yet make a result.</summary>
    private readonly HashSet<TestId> _awaitingRows = [];

    private readonly Dictionary<TestId, string> _causes = [];

    private readonly Dictionary<TestId, Reach?> _apart = [];

    private TestId? _lastWithPartialRow;
    private long _began = clock.GetTimestamp();
    private long? _firstStart;
    private long _lastEvent = clock.GetTimestamp();

    public Action<TestResult>? Ended { get; set; }

    public Action<TestResult>? Changed { get; set; }

    public OutputTail? Output { get; set; }

    public TestResult? LastRow { get; private set; }

    public TestId? Culprit { get; private set; }

    public IEnumerable<TestId> Earlier { get; set; } = [];

    public TimeSpan Silence => clock.GetElapsedTime(Volatile.Read(ref _lastEvent));

    public bool HasResults
    {
        get
        {
            lock (_gate)
            {
                return _results.Count > _awaitingRows.Count;
            }
        }
    }

    /// <summary>The tests whose duration the history knows.</summary>
    private HashSet<TestId> Timed => field ??= [.. batch.Tests.Where(test => !test.Guessed).Select(test => test.Id)];

    public bool Wants(TestId test) => _wanted.Contains(test);

    public void Ready() => _began = clock.GetTimestamp();

    public void Idle() => _lastWithPartialRow = null;

    public void Started(TestId test)
    {
        lock (_gate)
        {
            _lastEvent = clock.GetTimestamp();
            _firstStart ??= _lastEvent;
            _running[test] = _lastEvent;
        }
    }

    public void Paused(TestId test)
    {
        lock (_gate)
        {
            _running.Remove(test);
        }
    }

    public void Running(IEnumerable<TestId> tests)
    {
        lock (_gate)
        {
            HashSet<TestId> now = [.. tests];
            foreach (TestId paused in _running.Keys.Except(now).ToList())
            {
                Paused(paused);
            }

            foreach (TestId started in now.Except(_running.Keys).ToList())
            {
                Started(started);
            }
        }
    }

    public void Report(TestResult reported)
    {
        lock (_gate)
        {
            TestResult row = Complete(reported);
            TestId test = row.Test;
            NoteArrival(row);

            TestResult? earlier = _results.GetValueOrDefault(test);
            bool hadResult = earlier is not null && !_awaitingRows.Contains(test);
            bool failed = row.Outcome == Outcome.Failed;
            TestResult result = earlier is null ? row : Join(earlier, row);
            _results[test] = result;
            if (row.Partial && !failed && !hadResult)
            {
                _awaitingRows.Add(test);
                return;
            }

            _awaitingRows.Remove(test);
            Changed?.Invoke(result);
            if (failed || !hadResult)
            {
                Ended?.Invoke(result with { Output = row.Output });
            }
        }
    }

    public void Overrule(TestId test, Outcome outcome)
    {
        lock (_gate)
        {
            _results[test] = _results[test] with { Outcome = outcome, Output = null };
            Changed?.Invoke(_results[test]);
        }
    }

    public void Blame(TestId? test)
    {
        lock (_gate)
        {
            Culprit = test;
            LastRow = test is null ? null : _results[test];
        }
    }

    public void SetApart(IEnumerable<TestId> tests, Reach company)
    {
        lock (_gate)
        {
            foreach (TestId test in tests)
            {
                _apart[test] = company;
            }
        }
    }

    public void Unreported(TestId test, string cause)
    {
        lock (_gate)
        {
            _causes.TryAdd(test, cause);
        }
    }

    public string? CauseOf(TestId test)
    {
        lock (_gate)
        {
            return _causes.GetValueOrDefault(test);
        }
    }

    public List<RunningTest> RunningTests()
    {
        lock (_gate)
        {
            // Hosts announce the start of a test, but not of each row that it makes as it runs.
            if (_running.Count == 0 && _lastWithPartialRow is { } test && _awaitingRows.Contains(test))
            {
                return [new RunningTest(test, Silence)];
            }

            return [.. _running.Select(entry => new RunningTest(entry.Key, clock.GetElapsedTime(entry.Value)))];
        }
    }

    public List<TestResult> Results()
    {
        lock (_gate)
        {
            return [.. _results.Values.Where(result => !_awaitingRows.Contains(result.Test))];
        }
    }

    public BatchTiming? Timing()
    {
        if (batch.Tests[0].Group is not { } group)
        {
            return null;
        }

        lock (_gate)
        {
            double busy = clock.GetElapsedTime(_firstStart ?? _lastEvent, _lastEvent).TotalSeconds;
            double startup = Math.Max(0, clock.GetElapsedTime(_began).TotalSeconds - busy);
            double testTime = Results().Sum(result => result.SetUp + ((result.Duration ?? 0) * (1 + result.Reruns)));
            return new BatchTiming(group, startup, busy, testTime);
        }
    }

    /// <summary>Two rows of a test as one result, with the worse outcome.</summary>
    private static TestResult Join(TestResult first, TestResult second)
    {
        bool firstIsWorse = first.Outcome == Outcome.Failed || second.Outcome == Outcome.Skipped;
        return first with
        {
            Outcome = firstIsWorse ? first.Outcome : second.Outcome,
            Duration = (first.Duration + second.Duration) ?? first.Duration ?? second.Duration,
            Output = Join(first.Output, second.Output),
            Printed = Join(first.Printed, second.Printed),
            Rows = first.Rows + second.Rows,
            SetUp = first.SetUp + second.SetUp,
            Declared = first.Declared && second.Declared,
            Reruns = first.Reruns + second.Reruns,
            Final = first.Final || second.Final,
            Shared = first.Shared || second.Shared,
        };
    }

    private static string? Join(string? first, string? second) =>
        first is not null && second is not null ? OutputTail.Of(first, second) : first ?? second;

    /// <summary>Fills in what a runner does not know, and drops what must not be kept.</summary>
    private TestResult Complete(TestResult row)
    {
        double? seconds = row.Duration is >= 0 and <= Durations.MaxSeconds ? row.Duration : null;
        return row with
        {
            Duration = seconds,
            Slowed = row is { Slowed: true, Outcome: Outcome.Passed } && Timed.Contains(row.Test),
            Output = row.Output is null ? null : Secrets.HideInOutput(row.Output),
            Printed = string.IsNullOrWhiteSpace(row.Printed) ? null : Secrets.HideInOutput(OutputTail.Of(row.Printed)),
            Apart = _apart.GetValueOrDefault(row.Test),
            Agent = agent.Name,
            Time = clock.GetUtcNow().AddSeconds(-(seconds ?? 0)),
            Final = row.Final || !Wants(row.Test),
        };
    }

    private void NoteArrival(TestResult row)
    {
        _lastEvent = clock.GetTimestamp();
        LastRow = row;
        _running.Remove(row.Test);
        if (row.Partial)
        {
            _lastWithPartialRow = row.Test;
        }

        // Not every runner announces starts, so the first one may have to be worked out from the first result.
        long started = _lastEvent - (long)((row.SetUp + (row.Duration ?? 0)) * clock.TimestampFrequency);
        _firstStart ??= Math.Max(_began, started);
    }
}
