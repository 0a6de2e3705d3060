using Winnow.Cli.Output;
using Winnow.Execution;
using Winnow.Model;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Cli.Run;

/// <summary>
/// Shows a run on standard error: lines that stay, and on a terminal a block under them that is redrawn.
/// </summary>
/// <param name="verbose">Whether every test gets a line, with what it printed.</param>
internal sealed class RunProgress(bool verbose) : IRunObserver, IDisposable
{
    /// <summary>In a larger run, tests that pass are only counted.</summary>
    private const int MostTestsListed = 200;
    private const int MostAgentsShown = 8;
    private const int BarWidth = 24;

    private const string WrappingOff = "\e[?7l";
    private const string WrappingOn = "\e[?7h";

    /// <summary>How often a log gets a line on the progress.</summary>
    private static readonly TimeSpan LogInterval = TimeSpan.FromSeconds(10);

    private readonly Terminal _screen = Terminal.Error;
    private readonly HashSet<TestId> _done = [];
    private readonly HashSet<TestId> _failed = [];
    private readonly HashSet<string> _warnings = [];

    /// <summary>The output that was last shown for each test.</summary>
    private readonly Dictionary<TestId, string> _shown = [];

    private readonly Lock _gate = new();
    private int _planned;
    private int _drawnLines;
    private TimeSpan _lastLog;

    public static void Show(ListingStep step) =>
        Terminal.Error.Line((step == ListingStep.Building ? "Building..." : "Listing tests...", Tone.Faint));

    public void Listing(ListingStep step) => Show(step);

    public void Starting(string headline, string detail, int tests)
    {
        _planned = tests;
        Print([(headline, Tone.Strong), detail]);
    }

    public void Ended(TestResult result, int attempt, bool willRetry)
    {
        bool failed = result.Outcome == Outcome.Failed;
        bool flaky = result.Outcome == Outcome.Passed && attempt + result.Reruns > 0;
        if (!willRetry)
        {
            Count(result.Test, failed);
        }

        if (!failed && !flaky && !verbose && _planned > MostTestsListed)
        {
            return;
        }

        Piece label = result.Outcome switch
        {
            Outcome.Failed when willRetry => ("RETRY", Tone.Notice),
            Outcome.Failed => (" FAIL", Tone.Bad),
            Outcome.Skipped => (" SKIP", Tone.Faint),
            _ when flaky => ("FLAKY", Tone.Notice),
            _ => (" PASS", Tone.Good),
        };
        Print(label, result);
    }

    public void Doubted(TestResult failure) => Print(("CHECK", Tone.Notice), failure);

    public void Problem(RunnerException problem) => Print([("error: ", Tone.Bad), problem.Message], problem.Output);

    /// <summary>A runner may say the same for each of its batches, which is shown once.</summary>
    public void Warn(string message)
    {
        lock (_gate)
        {
            if (_warnings.Add(message))
            {
                Print([("warning: ", Tone.Notice), message]);
            }
        }
    }

    public void Note(string message) => Print([("note: ", Tone.Notice), message]);

    public void Inform(string sentence) => Print([(sentence, Tone.Faint)]);

    public void Tick(TimeSpan elapsed, IReadOnlyList<AgentActivity> running)
    {
        lock (_gate)
        {
            if (_screen.Interactive)
            {
                Redraw(elapsed, running);
            }
            else if (elapsed - _lastLog >= LogInterval)
            {
                _lastLog = elapsed;
                Log(elapsed, running);
            }
        }
    }

    public void Dispose() => Erase();

    private static string WholeSeconds(TimeSpan time) => Durations.Format(Math.Floor(time.TotalSeconds));

    /// <summary>A run may take over more tests than it was told of.</summary>
    private int Total => Math.Max(Math.Max(1, _planned), _done.Count);

    private string Counts(TimeSpan elapsed) =>
        $"{_done.Count:N0} of {Total:N0} done, {_failed.Count:N0} failed, {WholeSeconds(elapsed)}";

    private void Count(TestId test, bool failed)
    {
        lock (_gate)
        {
            _done.Add(test);
            if (failed)
            {
                _failed.Add(test);
            }
        }
    }

    private void Print(Piece label, TestResult result)
    {
        string time = result.Duration is { } seconds ? Durations.Format(seconds) : "";
        lock (_gate)
        {
            string? news = result.Output == _shown.GetValueOrDefault(result.Test) ? null : result.Output;
            if (news is not null)
            {
                _shown[result.Test] = news;
            }

            Print(
                [label, ($" {time, 7}  {result.Agent}  ", Tone.Faint), result.Test.Text],
                string.IsNullOrEmpty(news) ? result.Printed : news
            );
        }
    }

    private void Print(ReadOnlySpan<Piece> line, string? output = null)
    {
        lock (_gate)
        {
            Erase();
            _screen.Line(line);
            _screen.Quote(output);
        }
    }

    private void Redraw(TimeSpan elapsed, IReadOnlyList<AgentActivity> running)
    {
        int filled = BarWidth * _done.Count / Total;
        Piece done = (new string('━', filled), _failed.Count > 0 ? Tone.Bad : Tone.Good);
        Piece toGo = (new string('─', BarWidth - filled), Tone.Faint);
        List<string> lines = [_screen.Render(done, toGo, $" {Counts(elapsed)}")];
        foreach (AgentActivity agent in running.Take(MostAgentsShown))
        {
            Piece margin = ($"      {WholeSeconds(agent.Time), 7}  {agent.Agent}  ", Tone.Faint);
            lines.Add(_screen.Render(margin, agent.Test?.Text ?? "..."));
        }

        // With wrapping off, a long name cannot add lines that the next redraw would miss.
        _screen.Writer.Write($"{Eraser()}{WrappingOff}{string.Join('\n', lines)}\n{WrappingOn}");
        _drawnLines = lines.Count;
    }

    private void Log(TimeSpan elapsed, IReadOnlyList<AgentActivity> running)
    {
        AgentActivity? slowest = running.Where(agent => agent.Time >= LogInterval).MaxBy(agent => agent.Time);
        string slow = slowest?.Test is { } test ? $"; {test} has run for {Durations.Format(slowest.Time)}" : "";
        _screen.Line($"  ... {Counts(elapsed)}{slow}");
    }

    /// <summary>Moves up to the block's first line, and clears from there.</summary>
    private string Eraser() => _drawnLines > 0 ? $"\e[{_drawnLines}F\e[J" : "";

    private void Erase()
    {
        _screen.Writer.Write(Eraser());
        _drawnLines = 0;
    }
}
