using Winnow.Execution.Queues;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Processes;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Execution;

/// <summary>
/// Runs one claimed batch to its end, and accounts for each of its tests. The runner is started again for failures
/// that get a retry, and for the tests that a crash or a timeout kept it from reaching.
/// </summary>
internal sealed class ClaimRun(
    IClaim claim,
    Agent agent,
    IRunner runner,
    RunOptions options,
    IRunObserver observer,
    TimeProvider clock,
    CancellationToken abort
)
{
    /// <summary>In a larger batch, reporting each event at once would slow quick tests noticeably.</summary>
    private const int MostTestsWatched = 500;

    private static readonly TimeSpan SupervisionInterval = TimeSpan.FromMilliseconds(50);

    private readonly long _began = clock.GetTimestamp();
    private readonly TimeSpan? _timeout = claim.Batch.Demand.Timeout ?? options.Timeout;

    /// <summary>The starts of the runner that are still to be made, the next on top.</summary>
    private readonly Stack<Batch> _pending = [];

    /// <summary>The attempts of earlier starts. It does not change while the runner runs.</summary>
    private readonly OrderedDictionary<TestId, List<TestResult>> _attempts = [];
    private readonly Dictionary<TestId, TestStatus> _unrun = [];
    private readonly List<RunnerException> _problems = [];
    private readonly List<BatchTiming> _timings = [];
    private volatile BatchRun? _latestStart;

    /// <summary>Whether running tests must be killed.</summary>
    private bool MustKill => abort.IsCancellationRequested || !claim.IsHeld;

    private TimeBudget Budget => claim.Budget.After(clock.GetElapsedTime(_began));

    public async Task<RunResult> RunAsync()
    {
        foreach (Batch batch in Split(claim.Batch).Reverse())
        {
            _pending.Push(batch);
        }

        while (!MustKill && !claim.IsHalted && _pending.TryPop(out Batch? batch))
        {
            // The queue has found time for the first start.
            bool isFirst = _latestStart is null;
            if (isFirst || IsRetry(batch) || Budget.Allows(batch))
            {
                await StartRunnerAsync(batch);
            }
            else
            {
                Mark(batch.Tests, TestStatus.LeftOut);
            }
        }

        TestReport[] ran = [.. _attempts.Select(test => TestReport.Of(test.Key, test.Value))];
        var result = new RunResult(ran, _problems, abort.IsCancellationRequested, clock.GetElapsedTime(_began))
        {
            Timings = _timings,
        };
        IEnumerable<TestId> claimed = claim.Batch.Tests.Select(test => test.Id);
        return result.Covering(claimed, test => _unrun.GetValueOrDefault(test, TestStatus.Stopped));
    }

    /// <summary>What the agent is doing. Any thread may ask.</summary>
    public AgentActivity? Activity()
    {
        if (_latestStart is not { } run)
        {
            return null;
        }

        RunningTest? running = run.RunningTests().FirstOrDefault();
        return new AgentActivity(agent.Name, running?.Test, running?.Time ?? run.Silence);
    }

    /// <summary>Quick tests may share a claim though each needs a start of its own.</summary>
    private static IEnumerable<Batch> Split(Batch batch) =>
        batch.Group is null ? batch.Tests.Select(test => new Batch([test])) : [batch];

    /// <summary>The tests of a batch have all had the same number of attempts.</summary>
    private int AttemptsSoFar(Batch batch) => _attempts.GetValueOrDefault(batch.Tests[0].Id)?.Count ?? 0;

    private bool IsRetry(Batch batch) => AttemptsSoFar(batch) > 0;

    private async Task StartRunnerAsync(Batch batch)
    {
        int attempt = AttemptsSoFar(batch);
        bool lastChance = attempt >= options.Retries;
        using var run = new BatchRun(batch, agent, clock)
        {
            StopOnFailure = options.FailFast && lastChance,
            Watched = options.FailFast || _timeout is not null || batch.Tests.Length <= MostTestsWatched,
            MayStop = options.FailFast || Budget.Limit is not null,
            Notice = observer.Warn,
            Changed = Store,
            Ended = result => Announce(result, attempt, lastChance),
        };
        _latestStart = run;

        Task running = RunInBackgroundAsync(run);
        List<RunningTest>? overdue = await SuperviseAsync(run, running);
        if (overdue is not null)
        {
            FailOverdue(run, overdue);
        }
        else if (running.Exception?.InnerException is { } error && !MustKill)
        {
            AddProblem(RunnerException.From(error));
        }

        bool broken = overdue is not null || !running.IsCompletedSuccessfully;
        List<TestResult> results = run.Results();
        Keep(results);
        DealWithUnreported(run, results, broken, timedOut: overdue is not null);
        RetryFailures(batch, results);
        if (!broken && results.Count > 0 && run.Timing() is { } timing)
        {
            _timings.Add(timing);
        }
    }

    /// <summary>A runner may block before it first waits, which must not hold up its supervision.</summary>
    private async Task RunInBackgroundAsync(BatchRun run)
    {
        await Task.Yield();
        await runner.RunAsync(run);
    }

    /// <summary>Watches the runner until it returns, and stops it when it must.</summary>
    /// <returns>If it was killed for taking too long, the tests that had; else null.</returns>
    private async Task<List<RunningTest>?> SuperviseAsync(BatchRun run, Task running)
    {
        List<RunningTest>? overdue = null;
        while (true)
        {
            await running.WaitAsync(SupervisionInterval, clock, CancellationToken.None).Quietly();
            if (running.IsCompleted)
            {
                return overdue;
            }

            if (MustKill)
            {
                run.RequestKill();
            }
            else if (Overdue(run) is { } late)
            {
                overdue ??= late;
                run.RequestKill();
            }
            else if (claim.IsHalted || IsOutOfTime(run))
            {
                run.RequestStop();
            }
        }
    }

    /// <summary>
    /// The tests that have run too long: none if the runner hangs between tests, null if all is well.
    /// </summary>
    private List<RunningTest>? Overdue(BatchRun run)
    {
        if (_timeout is null)
        {
            return null;
        }

        List<RunningTest> tests = run.RunningTests();
        if (tests.Count == 0)
        {
            return run.Silence > _timeout + RunOptions.StartupPatience ? [] : null;
        }

        List<RunningTest> late = tests.FindAll(test => test.Time > _timeout);
        return late.Count > 0 ? late : null;
    }

    /// <summary>A start that has been paid for gets to give one result.</summary>
    private bool IsOutOfTime(BatchRun run) =>
        Budget.IsSpent && !run.Batch.Demand.Always && !IsRetry(run.Batch) && run.HasResults;

    private void FailOverdue(BatchRun run, List<RunningTest> overdue)
    {
        if (overdue.Count == 0)
        {
            string silence = Durations.Format(run.Silence);
            AddProblem(new RunnerException($"the runner on {agent.Name} was stopped after {silence} of silence"));
        }

        string output = OutputTail.Of(run.Output?.ToString(), $"timed out after {Durations.Format(_timeout!.Value)}");
        foreach ((TestId test, TimeSpan time) in overdue)
        {
            run.Report(new TestResult(test, Outcome.Failed, time.TotalSeconds) { Output = output });
        }
    }

    private void Announce(TestResult result, int attempt, bool lastChance)
    {
        if (!claim.IsHeld)
        {
            return;
        }

        bool willRetry = result is { Outcome: Outcome.Failed, Final: false } && !lastChance;
        observer.Ended(result, attempt, willRetry);
        if (options.FailFast && result.Outcome == Outcome.Failed && !willRetry)
        {
            claim.Halt();
        }
    }

    private void Store(TestResult result)
    {
        if (claim.IsHeld && AsAttempt(result) is { } attempt)
        {
            claim.Store(attempt);
        }
    }

    private void Keep(List<TestResult> results)
    {
        foreach (TestResult result in results)
        {
            if (AsAttempt(result) is { } attempt)
            {
                _attempts.TryAdd(result.Test, []);
                _attempts[result.Test].Add(attempt);
            }
        }
    }

    /// <summary>
    /// A result of the current start with its place among the test's attempts; null if it does not count.
    /// </summary>
    private TestResult? AsAttempt(TestResult result)
    {
        if (!_attempts.TryGetValue(result.Test, out List<TestResult>? earlier))
        {
            return result;
        }

        if (_latestStart!.Wants(result.Test))
        {
            return result with { Retry = earlier.Sum(attempt => 1 + attempt.Reruns) };
        }

        // A result that nobody asked for is no retry, and must not clear an earlier failure.
        return result.Outcome == Outcome.Failed ? result : null;
    }

    private void DealWithUnreported(BatchRun run, List<TestResult> results, bool broken, bool timedOut)
    {
        HashSet<TestId> reported = [.. results.Select(result => result.Test)];
        Candidate[] unreported = Array.FindAll(run.Batch.Tests, test => !reported.Contains(test.Id));
        if (MustKill || claim.IsHalted)
        {
            Mark(unreported, TestStatus.Stopped);
            return;
        }

        if (!broken)
        {
            Mark(unreported, run.Stop.IsCancellationRequested ? TestStatus.LeftOut : TestStatus.Missing);
            return;
        }

        // After a crash the others get another start, as long as each gets further. What was running does not.
        HashSet<TestId> suspects = timedOut ? [] : [.. run.RunningTests().Select(running => running.Test)];
        Candidate[] unreached = Array.FindAll(unreported, test => !suspects.Contains(test.Id));
        bool gotFurther = unreached.Length < run.Batch.Tests.Length;
        if (gotFurther)
        {
            Mark(unreported.Except(unreached), TestStatus.Missing);
            StartAgain(run.Batch, unreached);
        }
        else
        {
            Mark(unreported, TestStatus.Missing);
        }
    }

    private void RetryFailures(Batch batch, List<TestResult> results)
    {
        HashSet<TestId> retriable =
        [
            .. results
                .Where(result => result is { Outcome: Outcome.Failed, Final: false })
                .Select(result => result.Test)
                .Where(test => _attempts[test].Count <= options.Retries),
        ];
        StartAgain(batch, Array.FindAll(batch.Tests, test => retriable.Contains(test.Id)));
    }

    private void StartAgain(Batch batch, Candidate[] tests)
    {
        if (tests.Length > 0)
        {
            _pending.Push(batch with { Tests = tests });
        }
    }

    private void Mark(IEnumerable<Candidate> tests, TestStatus status)
    {
        foreach (Candidate test in tests)
        {
            _unrun[test.Id] = status;
        }
    }

    private void AddProblem(RunnerException problem)
    {
        _problems.Add(problem);
        observer.Problem(problem);
    }
}
