using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Shared;

/// <summary>
/// A batch on a tool that is started afresh for it, and whose output tells of its tests as they go. It holds the rules
/// that such runners share: none starts on an empty set, and an exit code that no failed test explains fails the run.
/// A start that is under way is never cut short for a budget or a failure. To stop sooner, a runner asks the tool, as
/// <see cref="Plugin"/> does, or makes <see cref="ShortStarts"/>.
/// </summary>
/// <param name="batch">The batch.</param>
/// <param name="tool">The tool's name, for messages.</param>
/// <param name="rowsOf">How many results the tool gives for an id; by default one.</param>
internal sealed class ToolRun(BatchRun batch, string tool, Func<TestId, int>? rowsOf = null)
{
    /// <summary>
    /// How long the output has to end once the tool has. A daemon that it started may hold the pipe open for good.
    /// </summary>
    private static readonly TimeSpan OutputPatience = TimeSpan.FromSeconds(10);

    /// <summary>How many results each test has had.</summary>
    private readonly Dictionary<TestId, int> _rows = [];

    private RunnerException? _fault;
    private PendingFailure? _pendingFailure;
    private bool _batchHasFailure;

    /// <summary>The test that the fault came of, if any.</summary>
    private TestId? _culprit;

    // These begin afresh with each start of the tool.
    private HashSet<TestId> _unreported = [];
    private TestId[] _awaitingSetUp = [];
    private SetUpClock _setUp = new();
    private TestId? _lastEnded;
    private bool _sawFailure;

    public BatchRun Batch => batch;

    /// <summary>What the tool has printed since a test last started.</summary>
    public OutputTail Recent { get; private set; } = new();

    /// <summary>The exit code of the latest start, once it has ended.</summary>
    public int? ExitCode { get; private set; }

    /// <summary>Whether no further test should begin.</summary>
    public bool ShouldStop => batch.Stop.IsCancellationRequested || (batch.StopOnFailure && _batchHasFailure);

    public bool HasResult(TestId test) => _rows.ContainsKey(test);

    /// <summary>Says that a suite's set-up has begun. If the tool dies in it, these tests have failed.</summary>
    public void SettingUp(IEnumerable<TestId> tests)
    {
        _awaitingSetUp = [.. tests.Where(_unreported.Contains)];
        _setUp.Start();
        if (_awaitingSetUp is [TestId first, ..])
        {
            // The batch takes all before its first test for start-up, and this set-up is reported with a test.
            batch.Started(first);
            batch.Paused(first);
        }
    }

    /// <summary>Says that a suite's tear-down is over. Its time counts as set-up of the suite's last test.</summary>
    public void TornDown()
    {
        _awaitingSetUp = [];
        double seconds = _setUp.Take(testSeconds: 0);
        if (seconds > 0 && _lastEnded is { } test)
        {
            // A declared skip is the one row that changes no verdict.
            var row = new TestResult(test, Outcome.Skipped, null)
            {
                SetUp = seconds,
                Declared = true,
                Rows = 0,
            };
            batch.Report(row with { Partial = AwaitsRows(test) });
        }

        _lastEnded = null;
    }

    /// <summary>Says that the time since the last result was no set-up.</summary>
    public void DiscountPause() => _setUp.Take(testSeconds: null);

    /// <summary>Says that a test has begun.</summary>
    public void Started(TestId test)
    {
        ReportPendingFailure();
        _awaitingSetUp = [];
        Recent = new OutputTail();
        batch.Output = Recent;
        if (batch.Wants(test))
        {
            batch.Started(test);
        }
    }

    /// <summary>Says that a test waits for its turn, so that the wait does not count towards its timeout.</summary>
    public void Paused(TestId test) => batch.Paused(test);

    /// <inheritdoc cref="Ended(TestResult)"/>
    public void Ended(TestId test, Outcome outcome, double? seconds, string? output = null, int reruns = 0) =>
        Ended(new TestResult(test, outcome, seconds) { Output = output, Reruns = reruns });

    /// <summary>
    /// Reports a test. If it did not fail, its output counts as <see cref="TestResult.Printed"/>. Tests that the
    /// tool adds by itself count as set-up, unless they fail.
    /// </summary>
    public void Ended(TestResult result)
    {
        ReportPendingFailure();
        if (batch.Wants(result.Test) || result.Outcome == Outcome.Failed)
        {
            Report(result);
        }
    }

    /// <summary>Reports a test whether or not it was asked for, such as one that no listing could know of.</summary>
    public void Report(TestResult result)
    {
        TestId test = result.Test;
        bool failed = result.Outcome == Outcome.Failed;
        _rows[test] = _rows.GetValueOrDefault(test) + 1;
        _unreported.Remove(test);
        _lastEnded = test;
        _sawFailure |= failed;
        _batchHasFailure |= failed;
        batch.Report(
            result with
            {
                SetUp = result.SetUp + _setUp.Take(result.Duration + result.SetUp),
                Output = failed ? OutputTail.Of(result.Output) : null,
                Printed = failed ? null : result.Printed ?? result.Output,
                Partial = AwaitsRows(test),
            }
        );
    }

    /// <summary>Changes the outcome of a test that has ended, as its suite's tear-down may.</summary>
    public void Revise(TestId test, Outcome outcome, string? output)
    {
        if (outcome != Outcome.Failed)
        {
            batch.Overrule(test, outcome);
            return;
        }

        _sawFailure = true;
        _batchHasFailure = true;
        batch.Report(new TestResult(test, outcome, null) { Output = OutputTail.Of(output), Rows = 0 });
    }

    /// <summary>Says why the tool gives no result for a test, where that is no sign of a crash.</summary>
    public void Unreported(TestId test, string cause)
    {
        _unreported.Remove(test);
        batch.Unreported(test, cause);
    }

    /// <summary>
    /// Notes a failure whose explanation the tool prints after its verdict. It is reported when the next thing happens.
    /// </summary>
    public void FailedWithOutputToCome(TestId test, double? seconds, int reruns = 0)
    {
        ReportPendingFailure();
        batch.Paused(test);
        _pendingFailure = new PendingFailure(test, seconds, reruns);
    }

    /// <summary>Notes a failure that belongs to no test, and so must not be cleared by a retry of one.</summary>
    /// <param name="what">What failed.</param>
    /// <param name="output">What explains it; by default the tool's standard error.</param>
    public void Fault(string what, string output = "")
    {
        if (_fault is null || _culprit is not null)
        {
            _fault = new RunnerException($"{tool}: {what}", output);
            _culprit = null;
        }
    }

    /// <summary>Notes that a test that has failed also ended a process with tests still to run.</summary>
    public void Crashed(TestId culprit, string what, string output)
    {
        if (_fault is null)
        {
            Fault(what, output);
            _culprit = culprit;
        }
    }

    /// <summary>Runs the tool on some of the batch's tests, unless the batch should stop.</summary>
    /// <param name="launch">The tool, with arguments that select exactly those.</param>
    /// <param name="tests">Their ids.</param>
    /// <param name="parser">Reads the tool's output.</param>
    public async Task RunAsync(Launch launch, IEnumerable<TestId> tests, IOutputParser parser)
    {
        _unreported = [.. tests];
        _awaitingSetUp = [];
        _setUp = new SetUpClock();
        _lastEnded = null;
        _sawFailure = false;
        ExitCode = null;
        if (_unreported.Count == 0 || ShouldStop)
        {
            return;
        }

        await using ChildProcess child = ChildProcess.Start(launch.On(batch.Agent) with { Piped = true });
        child.Input.Close();
        int exitCode = await FollowAsync(child, parser);
        ExitCode = exitCode;

        // The wait for a report is no test's set-up.
        _setUp = new SetUpClock();
        parser.ReadReports();
        bool crashed = FailTestsThatCrashed(child, exitCode);
        FaultIfUnexplained(child, exitCode, crashed);
        if (_fault is not null)
        {
            batch.Blame(_culprit);
            throw _fault.Output == "" ? new RunnerException(_fault.Message, child.Output.ToString()) : _fault;
        }
    }

    private bool AwaitsRows(TestId test) => _rows[test] < (rowsOf?.Invoke(test) ?? 1);

    /// <summary>Parses the tool's output until it ends, and returns its exit code.</summary>
    private async Task<int> FollowAsync(ChildProcess child, IOutputParser parser)
    {
        var lines = new LineReader(child.Replies, line => TakeLine(line, parser));
        int exitCode = 0;
        try
        {
            await Task.WhenAny(child.Exited, lines.Reading).WaitAsync(batch.Kill);
            if (!lines.Reading.IsFaulted)
            {
                exitCode = await child.WaitAsync(batch.Kill);
                await Task.WhenAny(lines.Reading, Task.Delay(OutputPatience, batch.Kill));
            }
        }
        finally
        {
            lines.DiscardRest();
            ReportPendingFailure();
        }

        if (lines.Reading.IsFaulted)
        {
            string reason = lines.Reading.Exception.GetBaseException().Message;
            throw new RunnerException($"{tool}: its output could not be read: {reason}", Recent.ToString());
        }

        return exitCode;
    }

    private void TakeLine(string line, IOutputParser parser)
    {
        if (batch.Kill.IsCancellationRequested)
        {
            return;
        }

        bool wasMessage = parser.Parse(line);
        if (!wasMessage)
        {
            Recent.Append($"{line}\n");
        }
    }

    /// <summary>
    /// Fails the one test that was running as the tool ended, or else those whose set-up was. Returns whether the tool
    /// ended in the middle of either.
    /// </summary>
    private bool FailTestsThatCrashed(ChildProcess child, int exitCode)
    {
        string Explain(string place) =>
            OutputTail.Of(
                Recent.ToString(),
                child.Output.ToString(),
                $"{tool} ended in {place}, with exit code {exitCode}"
            );

        List<RunningTest> running = batch.RunningTests();
        if (running is [RunningTest only] && _unreported.Contains(only.Test))
        {
            Ended(only.Test, Outcome.Failed, only.Time.TotalSeconds, Explain("this test"));
            return true;
        }

        TestId[] waiting = Array.FindAll(_awaitingSetUp, _unreported.Contains);
        foreach (TestId test in waiting)
        {
            Ended(test, Outcome.Failed, seconds: null, Explain("the set-up of this test's suite"));
        }

        return waiting.Length > 0 || running.Exists(test => _unreported.Contains(test.Test));
    }

    /// <summary>
    /// An exit code other than 0 is explained only if a test failed, and every test was reported that the tool was
    /// still to run.
    /// </summary>
    private void FaultIfUnexplained(ChildProcess child, int exitCode, bool crashed)
    {
        bool allReported = _unreported.Count == 0 || (ShouldStop && !crashed);
        bool endedWell = exitCode == 0 && !crashed;
        TestId? culprit = crashed ? LastToFail() : null;

        // A crash in the last test has cost the tool's last checks, which matters only if the run may yet be green.
        bool lostVerdict = culprit is not null && batch.IsQuarantined(culprit);
        if (endedWell || (allReported && _sawFailure && !lostVerdict))
        {
            return;
        }

        string circumstance = allReported ? "though no test failed" : "before it had reported every test";
        string output = OutputTail.Of(Recent.ToString(), child.Output.ToString());
        string what = $"it ended with exit code {exitCode}, {circumstance}";
        if (culprit is not null)
        {
            Crashed(culprit, what, output);
        }
        else if (_fault is null)
        {
            Fault(what, output);
        }
    }

    /// <summary>The test whose failure was the tool's last word, if no other was running.</summary>
    private TestId? LastToFail() =>
        batch.LastRow is { Outcome: Outcome.Failed } last && batch.RunningTests().Count == 0 ? last.Test : null;

    private void ReportPendingFailure()
    {
        if (_pendingFailure is { } failure)
        {
            _pendingFailure = null;
            Ended(failure.Test, Outcome.Failed, failure.Seconds, Recent.ToString(), failure.Reruns);
        }
    }

    /// <summary>A failure whose explanation is still being printed.</summary>
    private sealed record PendingFailure(TestId Test, double? Seconds, int Reruns);
}
