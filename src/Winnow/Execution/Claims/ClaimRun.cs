using Winnow.Execution.Queues;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;

namespace Winnow.Execution.Claims;

/// <summary>
/// Runs one claimed batch to its end, and accounts for each of its tests. The runner is started again to confirm
/// <see cref="Doubts"/>, for failures that get a retry, for the tests that a crash or a timeout kept it from, and for
/// <see cref="LostVerdicts"/>.
/// </summary>
internal sealed class ClaimRun
{
    /// <summary>In a larger batch, reporting each event at once would slow quick tests noticeably.</summary>
    private const int MostTestsWatched = 500;

    private readonly IClaim _claim;
    private readonly Agent _agent;
    private readonly ClaimContext _context;
    private readonly CancellationToken _abort;
    private readonly long _began;
    private readonly Company _company;
    private readonly Doubts _doubts;
    private readonly ClaimResults _results;
    private readonly UnreportedTests _unreported;
    private readonly LostVerdicts _lost;

    /// <summary>The tests that have not run yet, a start of the runner each, the next on top.</summary>
    private readonly Stack<Candidate[]> _pending = [];

    private bool _hasRun;
    private volatile BatchRun? _latestStart;

    public ClaimRun(IClaim claim, Agent agent, ClaimContext context, CancellationToken abort)
    {
        _claim = claim;
        _agent = agent;
        _context = context;
        _abort = abort;
        _began = context.Clock.GetTimestamp();
        _company = new Company(context.Ledger, claim.Batch, agent);
        _doubts = new Doubts(context.Ledger, _company, agent, context.Observer);
        _results = new ClaimResults(claim, context.Options, context.Ledger.Lab, context.Observer);
        _unreported = new UnreportedTests(context.Ledger, _results);
        _lost = new LostVerdicts(context.Ledger, _company, _results, context);
    }

    private RunOptions Options => _context.Options;

    /// <summary>Whether running tests must be killed.</summary>
    private bool MustKill => _abort.IsCancellationRequested || !_claim.IsHeld;

    /// <summary>Whether the runner may not be started again.</summary>
    private bool MustEnd => MustKill || _claim.IsHalted;

    private TimeBudget Budget => _claim.Budget.After(_context.Clock.GetElapsedTime(_began));

    public async Task<RunResult> RunAsync()
    {
        Push(Split(_claim.Batch));
        bool runsToTheEnd = !Options.FailFast && Budget.Limit is null;
        if (runsToTheEnd && _company.Preview(Micros.From(RunnerOf(_claim.Batch.Tests).RestartCost)) is { } preview)
        {
            await StartRunnerAsync(preview);
        }

        while (!MustEnd && NextLineup() is { } lineup)
        {
            await StartRunnerAsync(lineup);
        }

        // A run that was cut short has not passed, so a result that is still in doubt can be dropped.
        return _results.Sum(_abort.IsCancellationRequested, _context.Clock.GetElapsedTime(_began));
    }

    /// <summary>What the agent is doing. Any thread may ask.</summary>
    public AgentActivity? Activity()
    {
        if (_latestStart is not { } run)
        {
            return null;
        }

        RunningTest? running = run.RunningTests().FirstOrDefault();
        return new AgentActivity(_agent.Name, running?.Test, running?.Time ?? run.Silence);
    }

    /// <summary>Quick tests may share a claim though each needs a start of its own.</summary>
    private static List<Candidate[]> Split(Batch batch) =>
        batch.Tests[0] is { Group: null, HasUnit: false } ? [.. batch.Tests.Chunk(1)] : [batch.Tests];

    private IRunner RunnerOf(Candidate[] tests) => _context.Runner.RunnerOf(tests[0].Id);

    private void Push(List<Candidate[]> starts)
    {
        foreach (Candidate[] tests in Enumerable.Reverse(starts))
        {
            _pending.Push(tests);
        }
    }

    /// <summary>Confirmations and retries come first, and repeats last. They run though the budget is spent.</summary>
    private Lineup? NextLineup()
    {
        if (_doubts.NextLineup() is { } confirmation)
        {
            return confirmation;
        }

        Believe(_doubts.Open);
        if (_claim.IsHalted)
        {
            return null;
        }

        if (_results.ToRetry.Count > 0)
        {
            return _company.ForRetry([.. _results.ToRetry.Values]);
        }

        while (_pending.TryPop(out Candidate[]? tests))
        {
            // The queue has found time for the first start.
            if (!_hasRun || Budget.Allows(_claim.Batch with { Tests = tests }))
            {
                return Lineup.Of(Purpose.Run, tests);
            }

            _results.Mark(tests, TestStatus.LeftOut);
        }

        return _lost.NextLineup();
    }

    private async Task StartRunnerAsync(Lineup lineup)
    {
        using IDisposable? turn = await _context.Ledger.Turns.TakeAsync(lineup, () => MustEnd, _context.Clock);
        if (turn is null)
        {
            return;
        }

        bool again = lineup.Purpose is Purpose.Confirm or Purpose.Retry or Purpose.Repeat;
        bool isWhole = lineup.Tests[0].HasUnit && _company.IsWholeGroup(lineup.Tests);
        bool fresh = again || isWhole || _lost.NeedsOwnProcess(lineup, _agent);
        Hearing hearing = NewHearing(lineup, fresh);
        using BatchRun run = NewBatchRun(lineup, hearing, fresh);
        _latestStart = run;
        _hasRun |= lineup.Purpose == Purpose.Run;

        var start = new RunnerStart(
            run,
            TimeoutOf,
            () => MustKill,
            () => MustStop(run, lineup, hearing),
            _context.Clock
        );
        StartEnding ending = await start.RunAsync(_context.Runner);

        List<TestResult> heard = run.Results();
        HashSet<TestId> reported = [.. heard.Select(result => result.Test)];
        Candidate[] unreported = Array.FindAll(lineup.Sought, test => !reported.Contains(test.Id));
        bool blamesAnew = ending.Blamed.Any(test => !_context.Ledger.EndedRunner(test));
        bool gotFurther = unreported.Length < lineup.Sought.Length || blamesAnew;
        hearing.Close(heard, ending, reachedAll: lineup.Tests.All(test => reported.Contains(test.Id)));

        if (lineup.Purpose == Purpose.Run && !ending.Broken)
        {
            _results.Timings.AddRange(StartTimings.Of(run, _context.Ledger));
        }

        if (MustEnd)
        {
            return;
        }

        _lost.Note(lineup, run, reported, ending);
        if (lineup.Purpose == Purpose.Run)
        {
            bool paused = Options.FailFast && hearing.DoubtsFailure;
            Push(_unreported.Settle(run, unreported, ending, gotFurther, paused));
        }
        else if (again && !(ending.Broken && gotFurther))
        {
            GiveUp(unreported);
        }
    }

    private Hearing NewHearing(Lineup lineup, bool fresh)
    {
        RunLedger ledger = _context.Ledger;
        bool inUsedProcess = !fresh && RunnerOf(lineup.Tests).KeepsProcess && ledger.HasWorked(_agent);
        HashSet<TestId> present = [.. lineup.Tests.Select(test => test.Id)];
        var absences = new Absences(_company, present.Contains, inUsedProcess);
        return new Hearing(lineup, absences, _doubts, _results, ledger, _context.Observer);
    }

    private BatchRun NewBatchRun(Lineup lineup, Hearing hearing, bool fresh)
    {
        bool isRun = lineup.Purpose == Purpose.Run;
        bool failureIsFinal =
            lineup is { Reach: null, Sought: [_, ..] } && lineup.Sought.All(test => _results.IsLastChance(test.Id));
        Lab lab = _context.Ledger.Lab;
        bool stopsOnFailure =
            Options.FailFast && failureIsFinal && !lineup.Tests.Any(test => lab.IsQuarantined(test.Id));
        bool timed = Options.Timeout is not null || lab.Rules.Any(rule => rule.Timeout is not null);
        return new BatchRun(_claim.Batch with { Tests = lineup.Tests }, _agent, _context.Clock)
        {
            Fresh = fresh,
            Verbose = Options.Verbose,
            InPart = Options.InPart,
            StopOnFailure = stopsOnFailure,
            IsQuarantined = lab.IsQuarantined,
            TimeoutOf = TimeoutOf,
            MayStop = isRun && (Options.FailFast || Budget.Limit is not null),
            TimeLeft = Budget.Limit - Budget.Spent,
            Watched = Options.FailFast || timed || lineup.Tests.Length <= MostTestsWatched,
            Notice = _context.Observer.Warn,
            Changed = hearing.Changed,
            Ended = hearing.Ended,
        };
    }

    private TimeSpan? TimeoutOf(TestId test)
    {
        Rule? rule = _context.Ledger.Lab.Rules.LastOrDefault(rule =>
            rule.Timeout is not null && rule.Match.Matches(test.Text)
        );
        return rule?.Timeout ?? Options.Timeout;
    }

    /// <summary>A start that has been paid for gets to give one result.</summary>
    private bool MustStop(BatchRun run, Lineup lineup, Hearing hearing)
    {
        if (_claim.IsHalted)
        {
            return true;
        }

        bool underWay = run.HasResults || run.RunningTests().Count > 0;
        bool outOfTime = Budget.IsSpent && !run.Batch.Demand.Always && underWay;
        return lineup.Purpose == Purpose.Run && (outOfTime || (Options.FailFast && hearing.DoubtsFailure));
    }

    /// <summary>A confirmation or retry that gave these tests no result leaves them as they were.</summary>
    private void GiveUp(Candidate[] tests)
    {
        HashSet<TestId> ids = [.. tests.Select(test => test.Id)];
        foreach (TestId test in ids)
        {
            _results.ToRetry.Remove(test);
        }

        Believe(_doubts.Open.Where(doubt => ids.Contains(doubt.Test.Id)));
    }

    /// <summary>Lets doubted results stand. A skip that could hide a failure is no result.</summary>
    private void Believe(IEnumerable<Doubt> doubts)
    {
        foreach (Doubt doubt in doubts.ToList())
        {
            TestResult result = doubt.Result;
            _doubts.Close(result);
            if (result.Outcome == Outcome.Skipped && _context.Ledger.LastOutcome(result.Test) == Outcome.Failed)
            {
                const string Cause =
                    "it failed last time, and now skipped itself away from its usual company; "
                    + "run the whole suite on one agent, or raise 'confirm-time'";
                _results.MarkMissing(result.Test, Cause);
                continue;
            }

            _results.Accept(result, doubt.Test);
            _context.Ledger.Note(result, endedRunner: false, failed: result.Outcome == Outcome.Failed);
            if (doubt.Crash is { } crash)
            {
                _results.AddProblem(crash);
            }
        }
    }
}
