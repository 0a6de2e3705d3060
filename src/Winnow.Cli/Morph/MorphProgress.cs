using System.Diagnostics;
using Winnow.Cli.Output;
using Winnow.Text;

namespace Winnow.Cli.Morph;

/// <summary>A bar on a terminal, and elsewhere a line now and then.</summary>
internal sealed class MorphProgress(TimeSpan? budget)
{
    /// <summary>In characters.</summary>
    private const int BarWidth = 24;

    private const double SecondsBetweenBars = 0.1;
    private const double SecondsBetweenLines = 10;
    private const string ClearRestOfLine = "\e[K";

    private readonly Terminal _screen = Terminal.Error;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private TimeSpan _lastShown;

    public void Show(int trials, int violations, int limit)
    {
        TimeSpan elapsed = _clock.Elapsed;
        double interval = _screen.Interactive ? SecondsBetweenBars : SecondsBetweenLines;
        if ((elapsed - _lastShown).TotalSeconds < interval)
        {
            return;
        }

        _lastShown = elapsed;
        string time = Durations.Format(Math.Floor(elapsed.TotalSeconds));
        string counts = $"{Wording.Count(trials, "trial")}, {Wording.Count(violations, "violation")}, {time}";
        if (!_screen.Interactive)
        {
            _screen.Writer.Write($"  ... {counts}\n");
            return;
        }

        // The campaign ends at whichever limit comes first.
        double shareOfTrials = (double)trials / limit;
        double shareOfTime = (elapsed / budget) ?? 0;
        string bar = Bar(Math.Max(shareOfTrials, shareOfTime));
        _screen.Writer.Write($"\r{bar} {counts}{ClearRestOfLine}");
    }

    public void Erase()
    {
        if (_screen.Interactive)
        {
            _screen.Writer.Write($"\r{ClearRestOfLine}");
        }
    }

    private string Bar(double share)
    {
        int filled = (int)(BarWidth * Math.Clamp(share, 0, 1));
        string done = new('━', filled);
        string left = new('─', BarWidth - filled);
        return _screen.Render((done, Tone.Good), (left, Tone.Faint));
    }
}
