using System.Buffers;
using System.Globalization;

namespace Winnow.Text;

/// <summary>Durations as people type and read them: <c>90s</c>, <c>10m</c>, <c>1h30m</c>.</summary>
internal static class Durations
{
    /// <summary>
    /// Ten years. Sums of a million such durations in microseconds can still be checked for overflow.
    /// </summary>
    public const double MaxSeconds = 10 * 365 * TimeSpan.SecondsPerDay;

    public const string Hint = "write a number and a unit, such as 90s, 10m or 1h30m";

    // From these seconds on, a duration rounds up to the next way of printing it.
    private const double RoundsToTenMilliseconds = 0.00995;
    private const double RoundsToSecond = 0.9995;
    private const double RoundsToMinute = 59.95;
    private const double RoundsToHour = 3599.5;

    /// <summary>A duration above 0 is never printed as less.</summary>
    private const double LeastMilliseconds = 0.1;

    private static readonly SearchValues<char> DigitsAndPoint = SearchValues.Create("0123456789.");

    /// <summary>Reads one or more numbers, each with its unit, and adds them up.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double seconds)
    {
        seconds = 0;
        ReadOnlySpan<char> rest = text.Trim();
        do
        {
            if (!TryTakeNumber(ref rest, out double count))
            {
                return false;
            }

            TimeUnit? unit = TakeUnit(ref rest);
            if (unit is null)
            {
                return false;
            }

            seconds += unit.ToSeconds(count);
        } while (!rest.IsEmpty);

        return seconds <= MaxSeconds;
    }

    public static string Format(double seconds)
    {
        double milliseconds = seconds * TimeSpan.MillisecondsPerSecond;
        long wholeSeconds = (long)Math.Round(seconds);
        return seconds switch
        {
            0 => "0s",
            < RoundsToTenMilliseconds => $"{Math.Max(milliseconds, LeastMilliseconds):0.#}ms",
            < RoundsToSecond => $"{milliseconds:0}ms",
            < RoundsToMinute => $"{seconds:0.#}s",
            < RoundsToHour => MinutesAndSeconds(wholeSeconds),
            _ => HoursAndMinutes(wholeSeconds),
        };
    }

    public static string Format(TimeSpan time) => Format(time.TotalSeconds);

    /// <summary>Cuts off a number. Something must follow it, because it needs a unit.</summary>
    private static bool TryTakeNumber(ref ReadOnlySpan<char> rest, out double number)
    {
        int length = rest.IndexOfAnyExcept(DigitsAndPoint);
        if (length <= 0)
        {
            number = 0;
            return false;
        }

        ReadOnlySpan<char> digits = rest[..length];
        rest = rest[length..];
        return double.TryParse(digits, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out number);
    }

    /// <summary>Cuts off all before the next digit. Null where that is not a unit.</summary>
    private static TimeUnit? TakeUnit(ref ReadOnlySpan<char> rest)
    {
        int nextDigit = rest.IndexOfAnyInRange('0', '9');
        int length = nextDigit < 0 ? rest.Length : nextDigit;
        string name = rest[..length].Trim().ToString();
        rest = rest[length..];
        return TimeUnit.Named(name);
    }

    private static string MinutesAndSeconds(long wholeSeconds)
    {
        long minutes = wholeSeconds / TimeSpan.SecondsPerMinute;
        long seconds = wholeSeconds % TimeSpan.SecondsPerMinute;
        return seconds == 0 ? $"{minutes}m" : $"{minutes}m{seconds:00}s";
    }

    private static string HoursAndMinutes(long wholeSeconds)
    {
        const long HalfMinute = TimeSpan.SecondsPerMinute / 2;
        long roundedMinutes = (wholeSeconds + HalfMinute) / TimeSpan.SecondsPerMinute;
        long hours = roundedMinutes / TimeSpan.MinutesPerHour;
        long minutes = roundedMinutes % TimeSpan.MinutesPerHour;
        return minutes == 0 ? $"{hours}h" : $"{hours}h{minutes:00}m";
    }
}
