using System.Diagnostics;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Processes;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Execution;

/// <param name="FailFast">Whether to start no more tests once one has failed for good.</param>
/// <param name="Retries">How many more attempts a failed test gets.</param>
/// <param name="Timeout">The longest a test may run, where no rule says otherwise.</param>
internal sealed record RunOptions(bool FailFast = false, int Retries = 0, TimeSpan? Timeout = null);

/// <summary>Carries out an agenda: starts batches, watches the clock, retries failures, and accounts for every test.</summary>
internal sealed class Executor(
    IRunner runner,
    Agenda agenda,
    RunOptions options,
    Recorder? recorder,
    IRunObserver observer
)
{
    /// <summary>In a larger batch, reporting each event at once would slow quick tests noticeably.</summary>
    private const int MostTestsWatched = 500;

    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>How much longer than a test's timeout a runner may be silent with no test running.</summary>
    public static readonly TimeSpan StartupPatience = TimeSpan.FromSeconds(30);

    private readonly Dispatcher _dispatcher = new(agenda);
    private readonly Dictionary<Task, BatchRun> _running = [];
    private readonly Dictionary<BatchRun, List<RunningTest>> _overdue = [];
    private readonly Dictionary<TestId, List<TestResult>> _attempts = [];
    private readonly Dictionary<TestId, TestStatus> _unrun = agenda.LeftOut.ToDictionary(
        test => test,
        _ => TestStatus.LeftOut
    );

    /// <summary>Demands of which some test did not run, so that none may follow them.</summary>
    private readonly HashSet<Demand> _unfinished = [];
    private readonly List<RunnerException> _problems = [];
    private readonly List<BatchTiming> _timings = [];
    private readonly Stopwatch _clock = new();
    private readonly Lock _gate = new();
    private volatile bool _failedFast;
    private bool _startedAny;

    public async Task<RunResult> RunAsync(CancellationToken interrupt)
    {
        _clock.Start();
        Task tick = Task.CompletedTask;
        for (StartBatches(interrupt); _running.Count > 0; StartBatches(interrupt))
        {
            await Task.WhenAny([.. _running.Keys, tick]);
            foreach (Task task in _running.Keys.Where(task => task.IsCompleted).ToList())
            {
                _running.Remove(task, out BatchRun? run);
                using (run)
                {
                    Settle(run!, task, interrupt.IsCancellationRequested);
                }
            }

            if (tick.IsCompleted || _failedFast)
            {
                tick = Task.Delay(TickInterval, CancellationToken.None);
                Supervise(interrupt.IsCancellationRequested);
            }
        }

        return new RunResult(
            [.. _attempts.Keys.Union(agenda.Planned.Concat(agenda.LeftOut)).Select(Account)],
            _problems,
            interrupt.IsCancellationRequested,
            _clock.Elapsed
        )
        {
            Timings = _timings,
        };
    }

    private bool IsRetry(Batch batch) => _attempts.ContainsKey(batch.Tests[0].Id);

    private bool OutOfTime(Batch batch, int agent) =>
        _clock.Elapsed >= agenda.TimeFor(agent) && !batch.Demand.Always && !IsRetry(batch);

    /// <summary>Whether the batch's shortest test would still end within an agent's budget, give or take a little.</summary>
    private bool Fits(Batch batch, int agent) =>
        Agenda.Room(agenda.TimeFor(agent), _clock.Elapsed) is not { } room
        || batch.Demand.Always
        || IsRetry(batch)
        || !_startedAny
        || Micros.ToTime(batch.Shortest) <= room;

    private TimeSpan? Timeout(Batch batch) => batch.Demand.Timeout ?? options.Timeout;

    private void StartBatches(CancellationToken interrupt)
    {
        while (!interrupt.IsCancellationRequested && !_failedFast && _dispatcher.Take(Fits) is { } batch)
        {
            if (!Fits(batch, batch.Agent) || batch.Demand.After.Any(_unfinished.Contains))
            {
                Mark(batch.Tests, TestStatus.LeftOut);
                _dispatcher.Release(batch);
                continue;
            }

            // The tests of a batch have all had the same number of attempts.
            int attempt = _attempts.GetValueOrDefault(batch.Tests[0].Id)?.Count ?? 0;
            bool lastChance = attempt >= options.Retries;
            var run = new BatchRun(batch, agenda.Lab.Agents[batch.Agent], TimeProvider.System)
            {
                Ended = result => Announce(result, attempt, lastChance),
                StopOnFailure = options.FailFast && lastChance,
                Watched = options.FailFast || Timeout(batch) is not null || batch.Tests.Length <= MostTestsWatched,
            };
            _running[Task.Run(() => runner.RunAsync(run), CancellationToken.None)] = run;
            _startedAny = true;
        }
    }

    private void Announce(TestResult result, int attempt, bool lastChance)
    {
        lock (_gate)
        {
            bool willRetry = result is { Outcome: Outcome.Failed, Final: false } && !lastChance;
            observer.Ended(result, attempt, willRetry);
            _failedFast |= options.FailFast && result.Outcome == Outcome.Failed && !willRetry;
        }
    }

    private void Supervise(bool interrupted)
    {
        var activity = new List<(string, string?, TimeSpan)>();
        foreach (BatchRun run in _running.Values)
        {
            List<RunningTest> tests = run.RunningTests();
            activity.Add(
                tests.Count > 0
                    ? (run.Agent.Name, tests[0].Test.Text, tests[0].Time)
                    : (run.Agent.Name, null, run.Silence)
            );
            TimeSpan? timeout = Timeout(run.Batch);
            if (interrupted)
            {
                run.RequestKill();
            }
            else if (
                tests.Count > 0 ? tests.Exists(test => test.Time > timeout) : run.Silence > timeout + StartupPatience
            )
            {
                _overdue.TryAdd(run, tests.FindAll(test => test.Time > timeout));
                run.RequestKill();
            }
            else if (_failedFast || (OutOfTime(run.Batch, run.Batch.Agent) && run.Results().Count > 0))
            {
                run.RequestStop();
            }
        }

        recorder?.WriteIfDue();
        lock (_gate)
        {
            observer.Tick(_clock.Elapsed, activity);
        }
    }

    /// <summary>Takes in an ended batch's results, and decides what becomes of the tests that have none.</summary>
    private void Settle(BatchRun run, Task task, bool interrupted)
    {
        Batch batch = run.Batch;
        _dispatcher.Release(batch);
        if (_overdue.Remove(run, out List<RunningTest>? overdue))
        {
            string output = OutputTail.Of(
                run.Output?.ToString(),
                $"timed out after {Durations.Format(Timeout(batch)!.Value)}"
            );
            overdue.ForEach(late =>
                run.Report(new TestResult(late.Test, Outcome.Failed, late.Time.TotalSeconds) { Output = output })
            );
            if (overdue.Count == 0)
            {
                AddProblem(
                    new RunnerException(
                        $"the runner on {run.Agent.Name} was stopped after {Durations.Format(run.Silence)} of silence"
                    )
                );
            }
        }
        else if (task.Exception?.InnerException is { } error && !interrupted)
        {
            AddProblem(error);
        }

        List<TestResult> results = run.Results();
        foreach (TestResult result in results)
        {
            List<TestResult> attempts = _attempts.TryGetValue(result.Test, out List<TestResult>? known)
                ? known
                : _attempts[result.Test] = [];

            // A result that nobody asked for is no retry, and must not clear an earlier failure.
            if (attempts.Count == 0 || result.Outcome == Outcome.Failed || run.Wants(result.Test))
            {
                attempts.Add(
                    result with
                    {
                        Retry = run.Wants(result.Test) ? attempts.Sum(attempt => 1 + attempt.Reruns) : 0,
                    }
                );
                recorder?.Add(attempts[^1]);
            }
        }

        Dictionary<TestId, TestResult> reported = results.ToDictionary(result => result.Test);
        Candidate[] unreported = [.. batch.Tests.Where(test => !reported.ContainsKey(test.Id))];
        bool broken = overdue is not null || !task.IsCompletedSuccessfully;
        if (interrupted || _failedFast || (run.Stop.IsCancellationRequested && !broken))
        {
            Mark(unreported, interrupted || _failedFast ? TestStatus.Stopped : TestStatus.LeftOut);
        }
        else
        {
            // After a crash the others get another chance, as long as each round gets further. What was running does not.
            HashSet<TestId> suspects = overdue is null ? [.. run.RunningTests().Select(test => test.Test)] : [];
            bool advanced =
                broken
                && (unreported.Length < batch.Tests.Length || unreported.Any(test => suspects.Contains(test.Id)));
            ILookup<bool, Candidate> again = unreported.ToLookup(test => advanced && !suspects.Contains(test.Id));
            Mark(again[false], TestStatus.Missing);
            Requeue(batch, [.. again[true]]);
        }

        Requeue(
            batch,
            [
                .. batch.Tests.Where(test =>
                    reported.GetValueOrDefault(test.Id) is { Outcome: Outcome.Failed, Final: false }
                    && _attempts[test.Id].Count <= options.Retries
                ),
            ]
        );
        if (!broken && results.Count > 0 && run.Timing() is { } timing)
        {
            _timings.Add(timing);
        }
    }

    private void Requeue(Batch batch, Candidate[] tests)
    {
        if (tests.Length > 0)
        {
            _dispatcher.PushFront(batch with { Tests = tests });
        }
    }

    private void Mark(IEnumerable<Candidate> tests, TestStatus status)
    {
        foreach (Candidate test in tests)
        {
            _unrun[test.Id] = status;
            _unfinished.Add(test.Demand);
        }
    }

    private TestReport Account(TestId test)
    {
        if (!_attempts.TryGetValue(test, out List<TestResult>? attempts))
        {
            return new TestReport(test, _unrun.GetValueOrDefault(test, TestStatus.Stopped), []);
        }

        bool everFailed = attempts.Exists(attempt => attempt.Outcome == Outcome.Failed || attempt.Reruns > 0);
        TestStatus status = attempts[^1].Outcome switch
        {
            Outcome.Passed => everFailed ? TestStatus.Flaky : TestStatus.Passed,
            Outcome.Skipped when !everFailed => TestStatus.Skipped,
            _ => TestStatus.Failed,
        };
        return new TestReport(test, status, attempts);
    }

    private void AddProblem(Exception error)
    {
        RunnerException problem = RunnerException.From(error);
        _problems.Add(problem);
        lock (_gate)
        {
            observer.Problem(problem);
        }
    }
}
