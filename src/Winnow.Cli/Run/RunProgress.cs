using Winnow.Cli.Output;
using Winnow.Execution;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Cli.Run;

/// <summary>Shows a run on standard error: lines that stay, and on a terminal a block under them that is redrawn.</summary>
internal sealed class RunProgress(int planned) : IRunObserver, IDisposable
{
    /// <summary>In a larger run, tests that pass are only counted.</summary>
    private const int MostTestsListed = 200;
    private const int MostAgentsShown = 8;
    private const int BarWidth = 24;

    private static readonly TimeSpan LogInterval = TimeSpan.FromSeconds(10);

    private readonly Terminal _screen = Terminal.Error;
    private readonly HashSet<string> _done = [];
    private readonly HashSet<string> _failed = [];
    private int _drawnLines;
    private TimeSpan _lastLog;

    public void Ended(TestResult result, int attempt, bool willRetry)
    {
        bool failed = result.Outcome == Outcome.Failed;
        bool flaky = result.Outcome == Outcome.Passed && attempt + result.Reruns > 0;
        if (!willRetry)
        {
            _done.Add(result.Test);
            _failed.UnionWith(failed ? [result.Test] : []);
        }

        if (failed || flaky || planned <= MostTestsListed)
        {
            Piece label =
                willRetry ? ("RETRY", Tone.Notice)
                : failed ? (" FAIL", Tone.Bad)
                : flaky ? ("FLAKY", Tone.Notice)
                : result.Outcome == Outcome.Skipped ? (" SKIP", Tone.Faint)
                : (" PASS", Tone.Good);
            Erase();
            _screen.Line(
                label,
                (
                    $" {(result.Duration is { } seconds ? Durations.Format(seconds) : ""), 7}  {result.Agent}  ",
                    Tone.Faint
                ),
                result.Test.Text
            );
            _screen.Quote(result.Output);
        }
    }

    public void Problem(RunnerException problem)
    {
        Erase();
        _screen.Line(("error: ", Tone.Bad), problem.Message);
        _screen.Quote(problem.Output);
    }

    public void Note(string message)
    {
        Erase();
        _screen.Line(("note: ", Tone.Notice), message);
    }

    public void Tick(TimeSpan elapsed, IReadOnlyList<(string Agent, string? Test, TimeSpan Time)> running)
    {
        int total = Math.Max(Math.Max(1, planned), _done.Count);
        string counts =
            $"{_done.Count:N0} of {total:N0} done, {_failed.Count:N0} failed, {Durations.Format(Math.Floor(elapsed.TotalSeconds))}";
        if (_screen.Interactive)
        {
            int filled = BarWidth * _done.Count / total;
            List<string> lines =
            [
                _screen.Render(
                    (new string('━', filled), _failed.Count > 0 ? Tone.Bad : Tone.Good),
                    (new string('─', BarWidth - filled), Tone.Faint),
                    $" {counts}"
                ),
                .. running
                    .Take(MostAgentsShown)
                    .Select(agent =>
                        _screen.Render(
                            (
                                $"      {Durations.Format(Math.Floor(agent.Time.TotalSeconds)), 7}  {agent.Agent}  ",
                                Tone.Faint
                            ),
                            agent.Test ?? "..."
                        )
                    ),
            ];

            // With wrapping off, a long name cannot add lines that the next redraw would miss.
            _screen.Writer.Write($"{Eraser()}\e[?7l{string.Join('\n', lines)}\n\e[?7h");
            _drawnLines = lines.Count;
        }
        else if (elapsed - _lastLog >= LogInterval)
        {
            _lastLog = elapsed;
            (string Agent, string? Test, TimeSpan Time) slowest = running
                .Where(agent => agent.Time >= LogInterval)
                .DefaultIfEmpty()
                .MaxBy(agent => agent.Time);
            _screen.Line(
                $"  ... {counts}",
                slowest.Test is null ? "" : $"; {slowest.Test} has run for {Durations.Format(slowest.Time)}"
            );
        }
    }

    public void Dispose() => Erase();

    private string Eraser() => _drawnLines > 0 ? $"\e[{_drawnLines}F\e[J" : "";

    private void Erase()
    {
        _screen.Writer.Write(Eraser());
        _drawnLines = 0;
    }
}
