using System.Diagnostics;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Shared;

/// <summary>
/// A batch on a tool that is started afresh for it, and whose output tells of its tests as they go. It holds the rules
/// that such runners share: none starts on an empty set, and an exit code that no failed test explains fails the run.
/// </summary>
/// <param name="batch">The batch.</param>
/// <param name="tool">The tool's name, for messages.</param>
/// <param name="rowsOf">How many results the tool gives for an id; by default one.</param>
internal sealed class ToolRun(BatchRun batch, string tool, Func<TestId, int>? rowsOf = null)
{
    /// <summary>
    /// The seconds by which the wait for a result must exceed the tool's own time to count as set-up.
    /// </summary>
    private const double LeastSetUpSeconds = 0.02;

    /// <summary>
    /// How long the output has to end once the tool has. A daemon that it started may hold the pipe open for good.
    /// </summary>
    private static readonly TimeSpan OutputPatience = TimeSpan.FromSeconds(10);

    /// <summary>How many results each test has had.</summary>
    private readonly Dictionary<TestId, int> _rows = [];

    /// <summary>Set when the batch is cut short and the tool is to be stopped.</summary>
    private readonly TaskCompletionSource _halted = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private RunnerException? _fault;
    private PendingFailure? _pendingFailure;

    // These three begin afresh with each start of the tool.
    private HashSet<TestId> _unreported = [];
    private long? _lastEndTimestamp;
    private bool _sawFailure;

    /// <summary>What the tool has printed since a test last started.</summary>
    public OutputTail Recent { get; private set; } = new();

    private bool Halted => _halted.Task.IsCompleted;

    public bool HasResult(TestId test) => _rows.ContainsKey(test);

    /// <summary>
    /// Says that a test has begun. If the batch is to stop, this is the moment: the test before has surely ended.
    /// </summary>
    public void Started(TestId test)
    {
        ReportPendingFailure();
        bool betweenTests = _rows.Count > 0 && !HasResult(test);
        bool shouldStop = batch.Stop.IsCancellationRequested || (batch.StopOnFailure && _sawFailure);
        if (betweenTests && shouldStop)
        {
            _halted.TrySetResult();
            return;
        }

        Recent = new OutputTail();
        batch.Output = Recent;
        if (batch.Wants(test))
        {
            batch.Started(test);
        }
    }

    /// <summary>Says that a test waits for its turn, so that the wait does not count towards its timeout.</summary>
    public void Paused(TestId test) => batch.Paused(test);

    /// <summary>Reports a test. Tests that the tool adds by itself count as set-up, unless they fail.</summary>
    public void Ended(TestId test, Outcome outcome, double? seconds, string? output = null, int reruns = 0)
    {
        ReportPendingFailure();
        bool failed = outcome == Outcome.Failed;
        if (!batch.Wants(test) && !failed)
        {
            return;
        }

        double? charged = WithSetUp(seconds);
        int rows = _rows.GetValueOrDefault(test) + 1;
        int expectedRows = rowsOf?.Invoke(test) ?? 1;
        _rows[test] = rows;
        _lastEndTimestamp = Stopwatch.GetTimestamp();
        _sawFailure |= failed;
        batch.Report(
            new TestResult(test, outcome, charged)
            {
                Output = failed ? OutputTail.Of(output) : null,
                Reruns = reruns,
                Partial = rows < expectedRows,
            }
        );
        _unreported.Remove(test);
    }

    /// <summary>
    /// Notes a failure whose explanation the tool prints after its verdict. It is reported when the next thing happens.
    /// </summary>
    public void FailedWithOutputToCome(TestId test, double? seconds)
    {
        ReportPendingFailure();
        batch.Paused(test);
        _pendingFailure = new PendingFailure(test, seconds);
    }

    /// <summary>Notes a failure that belongs to no test, and so must not be cleared by a retry of one.</summary>
    public void Fault(string what, string output = "") => _fault ??= new RunnerException($"{tool}: {what}", output);

    /// <summary>Runs the tool on some of the batch's tests.</summary>
    /// <param name="launch">The tool, with arguments that select exactly those.</param>
    /// <param name="tests">Their ids.</param>
    /// <param name="parser">Reads the tool's output.</param>
    public async Task RunAsync(Launch launch, IEnumerable<TestId> tests, IOutputParser parser)
    {
        _unreported = [.. tests];
        _lastEndTimestamp = null;
        _sawFailure = false;
        if (_unreported.Count == 0 || Halted || batch.Stop.IsCancellationRequested)
        {
            return;
        }

        await using ChildProcess child = ChildProcess.Start(launch.On(batch.Agent) with { Piped = true });
        child.Input.Close();
        int? exitCode = await FollowAsync(child, parser);
        if (!Halted)
        {
            // The wait for a report is no test's set-up.
            _lastEndTimestamp = null;
            parser.ReadReports();
            if (exitCode is int code and not 0)
            {
                FailTestThatCrashed(child, code);
                FaultIfUnexplained(child, code);
            }
        }

        if (_fault is not null)
        {
            throw _fault;
        }
    }

    /// <summary>
    /// Parses the tool's output until it ends. Returns its exit code, or null if it was halted first.
    /// </summary>
    private async Task<int?> FollowAsync(ChildProcess child, IOutputParser parser)
    {
        var lines = new LineReader(child.Replies, line => TakeLine(line, parser));
        int? exitCode = null;
        try
        {
            await Task.WhenAny(child.Exited, _halted.Task, lines.Reading).WaitAsync(batch.Kill);
            if (!Halted && !lines.Reading.IsFaulted)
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
        if (Halted || batch.Kill.IsCancellationRequested)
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
    /// A test is charged the time since the one before it ended, if that is longer than the tool says, so that a
    /// suite's set-up counts in the estimates.
    /// </summary>
    private double? WithSetUp(double? seconds)
    {
        double sinceLastEnd = _lastEndTimestamp is { } last ? Stopwatch.GetElapsedTime(last).TotalSeconds : 0;
        return sinceLastEnd - seconds > LeastSetUpSeconds ? sinceLastEnd : seconds;
    }

    /// <summary>Where exactly one test was running as the tool ended, that test has failed.</summary>
    private void FailTestThatCrashed(ChildProcess child, int exitCode)
    {
        if (batch.RunningTests() is not [RunningTest running] || !_unreported.Contains(running.Test))
        {
            return;
        }

        string output = OutputTail.Of(
            Recent.ToString(),
            child.Output.ToString(),
            $"{tool} ended in this test, with exit code {exitCode}"
        );
        Ended(running.Test, Outcome.Failed, running.Time.TotalSeconds, output);
    }

    /// <summary>
    /// An exit code other than 0 is explained only if every test was reported and one of them failed.
    /// </summary>
    private void FaultIfUnexplained(ChildProcess child, int exitCode)
    {
        bool allReported = _unreported.Count == 0;
        if (allReported && _sawFailure)
        {
            return;
        }

        string circumstance = allReported ? "though no test failed" : "before it had reported every test";
        string output = OutputTail.Of(Recent.ToString(), child.Output.ToString());
        Fault($"it ended with exit code {exitCode}, {circumstance}", output);
    }

    private void ReportPendingFailure()
    {
        if (_pendingFailure is { } failure)
        {
            _pendingFailure = null;
            Ended(failure.Test, Outcome.Failed, failure.Seconds, Recent.ToString());
        }
    }

    /// <summary>A failure whose explanation is still being printed.</summary>
    private sealed record PendingFailure(TestId Test, double? Seconds);
}
