using Winnow.Model;
using Winnow.Planning;
using Winnow.Processes;

namespace Winnow.Runners;

/// <summary>
/// One start of a runner on a batch: what the runner is asked to do, and its way to report. All ids are as the runner
/// spells them. Safe for several threads.
/// </summary>
internal sealed class BatchRun(Batch batch, Agent agent, TimeProvider clock) : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly CancellationTokenSource _kill = new();
    private readonly BatchLog _log = new(batch, agent, clock);
    private IdPrefix _prefix = IdPrefix.None;

    /// <summary>Its candidates have the plan's ids; see <see cref="IdOf"/>.</summary>
    public Batch Batch { get; private set; } = batch;

    /// <summary>The tests to run; never empty. They run in the tool's own order unless <see cref="Ordered"/>.</summary>
    public TestId[] Tests { get; private set; } = [.. batch.Tests.Select(test => test.Id)];

    public Agent Agent { get; } = agent;

    /// <summary>Whether to follow the order of <see cref="Tests"/> where the runner can.</summary>
    public bool Ordered => Batch.Risky && !Batch.Tests[0].HasUnit;

    /// <summary>Whether nothing in the batch may run side by side.</summary>
    public bool HoldsResources => Batch.Demand.Resources.Length > 0;

    /// <summary>
    /// Whether a runner that keeps its process between batches must start a new one. The batch may repeat tests of an
    /// earlier one, and then has the last word on them in the tool's own reports.
    /// </summary>
    public bool Fresh { get; init; }

    /// <summary>Whether the batch may be ended early, so that the runner must be able to stop between tests.</summary>
    public bool MayStop { get; init; }

    /// <summary>What was left of the agent's budget as the batch began; null if it has none.</summary>
    public TimeSpan? TimeLeft { get; init; }

    /// <summary>Whether the first failure ends the run.</summary>
    public bool StopOnFailure { get; init; }

    /// <summary>Whether events should come without delay, even at some cost.</summary>
    public bool Watched { get; init; }

    /// <summary>Whether <see cref="TestResult.Printed"/> is wanted.</summary>
    public bool Verbose { get; init; }

    /// <inheritdoc cref="TestResult.InPart"/>
    public bool InPart { get; init; }

    /// <summary>
    /// Hears when a test gets its result, and again for each further row that fails, with its output.
    /// </summary>
    public Action<TestResult>? Ended
    {
        init => _log.Ended = value;
    }

    /// <summary>Hears a test's whole result when it gets one, and again whenever a further row changes it.</summary>
    public Action<TestResult>? Changed
    {
        init => _log.Changed = value;
    }

    /// <summary>Whether a test's failure leaves the run green, and so must not excuse an exit code.</summary>
    public Func<TestId, bool> IsQuarantined
    {
        get => test => field(_prefix.Add(test));
        init;
    } = _ => false;

    /// <summary>The longest that a test may run, for a runner that cannot say which test is running.</summary>
    public Func<TestId, TimeSpan?> TimeoutOf
    {
        get => test => field(_prefix.Add(test));
        init;
    } = _ => null;

    /// <summary>Tells the user something that fails nothing, such as that a check was switched off.</summary>
    public Action<string> Notice { get; init; } = _ => { };

    /// <summary>Asks the runner to let running tests end and to start no more.</summary>
    public CancellationToken Stop => _stop.Token;

    /// <summary>Asks the runner to kill its processes, and to return once they are gone.</summary>
    public CancellationToken Kill => _kill.Token;

    /// <summary>Output to show if a test times out.</summary>
    public OutputTail? Output
    {
        get => _log.Output;
        set => _log.Output = value;
    }

    /// <summary>The last test or row that was reported.</summary>
    public TestResult? LastRow => _log.LastRow is { } row && _prefix.IsOn(row.Test) ? WithoutPrefix(row) : null;

    /// <summary>The test that the runner has named as the cause of its error, if any.</summary>
    public TestId? Culprit => _log.Culprit is { } test ? _prefix.Remove(test) : null;

    /// <summary>The tests that earlier batches ran in the same process, where the runner keeps one.</summary>
    public IEnumerable<TestId> Earlier
    {
        get => _log.Earlier.Select(_prefix.Remove);
        set => _log.Earlier = value.Select(_prefix.Add);
    }

    /// <summary>How long the runner has been silent.</summary>
    public TimeSpan Silence => _log.Silence;

    public bool HasResults => _log.HasResults;

    /// <summary>The same start, as the runner of one of several suites sees it.</summary>
    /// <param name="prefix">What the plan's ids have in front of that runner's.</param>
    /// <param name="tests">Those of the batch's tests that it is to run.</param>
    public BatchRun ForSuite(IdPrefix prefix, Candidate[] tests)
    {
        var view = (BatchRun)MemberwiseClone();
        view._prefix = prefix;
        view.Batch = Batch with { Tests = tests };
        view.Tests = Array.ConvertAll(tests, view.IdOf);
        return view;
    }

    public TestId IdOf(Candidate test) => _prefix.Remove(test.Id);

    public bool Wants(TestId test) => _log.Wants(_prefix.Add(test));

    /// <summary>Says that one-off preparation is over, so that it is not taken for the cost of every batch.</summary>
    public void Ready() => _log.Ready();

    /// <summary>Says that the process that ran the tests so far has ended, so that none counts as running.</summary>
    public void Idle() => _log.Idle();

    public void Started(TestId test) => _log.Started(_prefix.Add(test));

    /// <summary>Says that a test is not running, though it has no result yet.</summary>
    public void Paused(TestId test) => _log.Paused(_prefix.Add(test));

    /// <summary>Names all the tests that are running now.</summary>
    public void Running(IEnumerable<TestId> tests) => _log.Running(tests.Select(_prefix.Add));

    /// <summary>
    /// Reports a test or one of its rows. The test has a result once its last row is in or one fails.
    /// </summary>
    public void Report(TestResult row) =>
        _log.Report(row with { Test = _prefix.Add(row.Test), Printed = Verbose ? row.Printed : null, InPart = InPart });

    /// <summary>Replaces a result's outcome with one that is no failure, as a tear-down that skips does.</summary>
    public void Overrule(TestId test, Outcome outcome) => _log.Overrule(_prefix.Add(test), outcome);

    /// <summary>Says which failed test the error that the runner is about to throw belongs to, if any.</summary>
    public void Blame(TestId? test) => _log.Blame(test is null ? null : _prefix.Add(test));

    /// <summary>Says that these tests will run in another start of the tool than some of this company.</summary>
    public void SetApart(IEnumerable<TestId> tests, Reach company) => _log.SetApart(tests.Select(_prefix.Add), company);

    /// <summary>Says why a test will get no result, such as "its name changed after it was listed".</summary>
    public void Unreported(TestId test, string cause) => _log.Unreported(_prefix.Add(test), cause);

    /// <summary>Why the runner gave no result for a test, if it has said.</summary>
    public string? CauseOf(TestId test) => _log.CauseOf(_prefix.Add(test));

    public List<RunningTest> RunningTests()
    {
        List<RunningTest> own = _log.RunningTests().FindAll(running => _prefix.IsOn(running.Test));
        return own.ConvertAll(running => running with { Test = _prefix.Remove(running.Test) });
    }

    /// <summary>The results of the tests that have one.</summary>
    public List<TestResult> Results() =>
        _log.Results().FindAll(result => _prefix.IsOn(result.Test)).ConvertAll(WithoutPrefix);

    /// <summary>Where the time has gone so far. Null where tests do not share a start of the runner.</summary>
    public BatchTiming? Timing() => _log.Timing();

    public void RequestStop() => _stop.Cancel();

    public void RequestKill() => _kill.Cancel();

    public void Dispose()
    {
        _stop.Dispose();
        _kill.Dispose();
    }

    private TestResult WithoutPrefix(TestResult result) =>
        _prefix == IdPrefix.None ? result : result with { Test = _prefix.Remove(result.Test) };
}
