using System.Diagnostics;
using Winnow.Cli.Output;
using Winnow.Text;

namespace Winnow.Cli.Morph;

/// <summary>A bar on a terminal, and elsewhere a line every ten seconds.</summary>
internal sealed class MorphProgress(TimeSpan? budget)
{
    private const int Width = 24;

    private readonly Terminal _screen = Terminal.Error;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private double _shown;

    public void Show(int trials, int violations, int limit)
    {
        if (_clock.Elapsed.TotalSeconds - _shown < (_screen.Interactive ? 0.1 : 10))
        {
            return;
        }

        _shown = _clock.Elapsed.TotalSeconds;
        int filled = (int)(Width * Math.Clamp(Math.Max((double)trials / limit, _clock.Elapsed / budget ?? 0), 0, 1));
        string counts =
            $"{Wording.Count(trials, "trial")}, {Wording.Count(violations, "violation")}, {Durations.Format(Math.Floor(_shown))}";
        _screen.Writer.Write(
            _screen.Interactive
                ? $"\r{_screen.Render((new string('━', filled), Tone.Good), (new string('─', Width - filled), Tone.Faint))} {counts}\e[K"
                : $"  ... {counts}\n"
        );
    }

    public void Erase() => _screen.Writer.Write(_screen.Interactive ? "\r\e[K" : "");
}
