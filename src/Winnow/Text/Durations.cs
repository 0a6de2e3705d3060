using System.Buffers;
using System.Globalization;

namespace Winnow.Text;

/// <summary>Durations as people type and read them: <c>90s</c>, <c>10m</c>, <c>1h30m</c>.</summary>
internal static class Durations
{
    /// <summary>Ten years. Sums of a million such durations in microseconds can still be checked for overflow.</summary>
    public const double MaxSeconds = 3650 * 86400.0;

    public const string Hint = "write a number and a unit, such as 90s, 10m or 1h30m";

    private static readonly SearchValues<char> Digits = SearchValues.Create("0123456789.");

    public static bool TryParse(ReadOnlySpan<char> text, out double seconds)
    {
        seconds = 0;
        text = text.Trim();
        do
        {
            int digits = text.IndexOfAnyExcept(Digits);
            if (
                digits <= 0
                || !double.TryParse(
                    text[..digits],
                    NumberStyles.AllowDecimalPoint,
                    CultureInfo.InvariantCulture,
                    out double count
                )
            )
            {
                return false;
            }

            text = text[digits..];
            int letters = text.IndexOfAnyInRange('0', '9') is >= 0 and int next ? next : text.Length;
            if (Unit(text[..letters].Trim().ToString()) is not (double times, double over))
            {
                return false;
            }

            seconds += count * times / over;
            text = text[letters..];
        } while (!text.IsEmpty);
        return seconds <= MaxSeconds;
    }

    public static string Format(double seconds)
    {
        long whole = (long)Math.Round(seconds);
        return seconds switch
        {
            0 => "0s",
            < 0.00995 => $"{Math.Max(seconds * 1000, 0.1):0.#}ms",
            < 0.9995 => $"{seconds * 1000:0}ms",
            < 59.95 => $"{seconds:0.#}s",
            < 3599.5 => whole % 60 == 0 ? $"{whole / 60}m" : $"{whole / 60}m{whole % 60:00}s",
            _ => (whole + 30) / 60 % 60 == 0
                ? $"{(whole + 30) / 3600}h"
                : $"{(whole + 30) / 3600}h{(whole + 30) / 60 % 60:00}m",
        };
    }

    public static string Format(TimeSpan time) => Format(time.TotalSeconds);

    /// <summary>A unit's length in seconds, as a fraction, so that converting is exact.</summary>
    public static (double Times, double Over)? Unit(string name) =>
        name.ToLowerInvariant() switch
        {
            "us" or "µs" => (1, 1e6),
            "ms" or "milliseconds" => (1, 1e3),
            "s" or "sec" or "secs" or "second" or "seconds" => (1, 1),
            "m" or "min" or "mins" or "minute" or "minutes" => (60, 1),
            "h" or "hour" or "hours" => (3600, 1),
            "d" or "day" or "days" => (86400, 1),
            _ => null,
        };
}
