using System.Diagnostics;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Tools;

/// <summary>
/// A batch on a tool that is started afresh for it, and whose output tells of its tests as they go. It holds the rules
/// that such runners share: none starts on an empty set, and an exit code that no failed test explains fails the run.
/// </summary>
/// <param name="batch">The batch.</param>
/// <param name="tool">The tool's name, for messages.</param>
/// <param name="rowsOf">How many results the tool gives for an id; by default one.</param>
internal sealed class ToolRun(BatchRun batch, string tool, Func<string, int>? rowsOf = null)
{
    /// <summary>Linux takes 131,071 bytes in one argument, and Windows 32,767 characters in a command, or 8,191 through cmd.exe.</summary>
    private static readonly int MostBytesOfIds = OperatingSystem.IsWindows() ? 6_000 : 100_000;

    private readonly Lock _gate = new();
    private readonly Dictionary<string, int> _rows = [];
    private readonly TaskCompletionSource _halted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private HashSet<string> _awaited = [];
    private long? _lastEnd;
    private bool _sawFailure;
    private RunnerException? _fault;
    private (string Test, double? Seconds)? _failing;

    /// <summary>What the tool has printed since a test last started.</summary>
    public OutputTail Recent { get; private set; } = new();

    /// <summary>Cuts ids into runs that fit a command line.</summary>
    public static IEnumerable<string[]> Chunks(IEnumerable<string> ids)
    {
        long bytes = 0;
        return ids.GroupBy(id => (bytes += System.Text.Encoding.UTF8.GetByteCount(id) + 1) / MostBytesOfIds)
            .Select(chunk => chunk.ToArray());
    }

    public bool HasResult(string test) => _rows.ContainsKey(test);

    /// <summary>Says that a test has begun. If the batch is to stop, this is the moment: the test before has surely ended.</summary>
    public void Started(string test)
    {
        ReportFailing();
        if (
            _rows.Count > 0
            && !HasResult(test)
            && (batch.Stop.IsCancellationRequested || (batch.StopOnFailure && _sawFailure))
        )
        {
            _halted.TrySetResult();
            return;
        }

        batch.Output = Recent = new OutputTail();
        if (batch.Wants(test))
        {
            batch.Started(test);
        }
    }

    /// <summary>Says that a test waits for its turn, so that the wait does not count towards its timeout.</summary>
    public void Paused(string test) => batch.Paused(test);

    /// <summary>
    /// Reports a test. It is charged the time since the one before it ended, if that is longer than the tool says, so
    /// that a suite's set-up counts in the estimates. Tests that the tool adds by itself are set-up too, unless they fail.
    /// </summary>
    public void Ended(string test, Outcome outcome, double? seconds, string? output = null, int reruns = 0)
    {
        ReportFailing();
        if (!batch.Wants(test) && outcome != Outcome.Failed)
        {
            return;
        }

        double gap = _lastEnd is { } last ? Stopwatch.GetElapsedTime(last).TotalSeconds : 0;
        int rows = _rows[test] = _rows.GetValueOrDefault(test) + 1;
        bool partial = rows < (rowsOf?.Invoke(test) ?? 1);
        (_lastEnd, _sawFailure) = (Stopwatch.GetTimestamp(), _sawFailure || outcome == Outcome.Failed);
        batch.Report(
            new TestResult(test, outcome, gap - seconds > 0.02 ? gap : seconds)
            {
                Output = outcome == Outcome.Failed ? OutputTail.Of(output) : null,
                Reruns = reruns,
                Partial = partial,
            }
        );
        _awaited.Remove(test);
    }

    /// <summary>Notes a failure whose explanation the tool prints after its verdict. It is reported when the next thing happens.</summary>
    public void FailedWithOutputToCome(string test, double? seconds)
    {
        ReportFailing();
        batch.Paused(test);
        _failing = (test, seconds);
    }

    /// <summary>Notes a failure that belongs to no test, and so must not be cleared by a retry of one.</summary>
    public void Fault(string what, string output = "") => _fault ??= new RunnerException($"{tool}: {what}", output);

    /// <summary>Runs the tool on some of the batch's tests.</summary>
    /// <param name="launch">The tool, with arguments that select exactly those.</param>
    /// <param name="tests">Their ids.</param>
    /// <param name="hear">Gets each line of standard output, and returns whether it was a message and not for people.</param>
    /// <param name="atExit">Reads what the tool left behind.</param>
    public async Task RunAsync(Launch launch, IEnumerable<string> tests, Func<string, bool> hear, Action? atExit = null)
    {
        (_awaited, _lastEnd, _sawFailure) = ([.. tests], null, false);
        if (_awaited.Count == 0 || _halted.Task.IsCompleted || batch.Stop.IsCancellationRequested)
        {
            return;
        }

        await using ChildProcess child = ChildProcess.Start(launch.On(batch.Agent) with { Piped = true });
        child.Input.Close();
        bool open = true;
        Task reading = Task.Run(async () =>
        {
            // The pipe is emptied to the end, so that a tool that is being stopped can still print as it cleans up.
            while (await child.Replies.ReadLineAsync() is { } line)
            {
                lock (_gate)
                {
                    if (open && !_halted.Task.IsCompleted && !batch.Kill.IsCancellationRequested && !hear(line))
                    {
                        Recent.Append($"{line}\n");
                    }
                }
            }
        });
        int? code = null;
        try
        {
            await Task.WhenAny(child.Exited, _halted.Task, reading).WaitAsync(batch.Kill);
            if (!_halted.Task.IsCompleted && !reading.IsFaulted)
            {
                // A daemon that it started may hold the pipe open for good.
                code = await child.WaitAsync(batch.Kill);
                await Task.WhenAny(reading, Task.Delay(TimeSpan.FromSeconds(10), batch.Kill));
            }
        }
        finally
        {
            lock (_gate)
            {
                open = false;
                ReportFailing();
            }
        }

        if (reading.IsFaulted)
        {
            throw new RunnerException(
                $"{tool}: its output could not be read: {reading.Exception.GetBaseException().Message}",
                Recent.ToString()
            );
        }

        if (!_halted.Task.IsCompleted)
        {
            _lastEnd = null;
            atExit?.Invoke();
            if (code != 0 && batch.RunningTests() is [(TestId victim, TimeSpan time)] && _awaited.Contains(victim))
            {
                Ended(
                    victim,
                    Outcome.Failed,
                    time.TotalSeconds,
                    OutputTail.Of(
                        Recent.ToString(),
                        child.Output.ToString(),
                        $"{tool} ended in this test, with exit code {code}"
                    )
                );
            }

            if (code != 0 && (!_sawFailure || _awaited.Count > 0))
            {
                Fault(
                    $"it ended with exit code {code}, {(_awaited.Count > 0 ? "before it had reported every test" : "though no test failed")}",
                    OutputTail.Of(Recent.ToString(), child.Output.ToString())
                );
            }
        }

        if (_fault is not null)
        {
            throw _fault;
        }
    }

    private void ReportFailing()
    {
        if (_failing is (string test, var seconds))
        {
            _failing = null;
            Ended(test, Outcome.Failed, seconds, Recent.ToString());
        }
    }
}
