namespace Winnow.Text;

/// <summary>A unit of time. Its length in seconds is a fraction, so that converting is exact.</summary>
internal sealed class TimeUnit(double numerator, double denominator)
{
    private static readonly TimeUnit Microsecond = new(1, TimeSpan.MicrosecondsPerSecond);
    private static readonly TimeUnit Millisecond = new(1, TimeSpan.MillisecondsPerSecond);
    private static readonly TimeUnit Second = new(1, 1);
    private static readonly TimeUnit Minute = new(TimeSpan.SecondsPerMinute, 1);
    private static readonly TimeUnit Hour = new(TimeSpan.SecondsPerHour, 1);
    private static readonly TimeUnit Day = new(TimeSpan.SecondsPerDay, 1);

    /// <summary>The unit with this name or symbol, in any case. Null if there is none.</summary>
    public static TimeUnit? Named(string name) =>
        name.ToLowerInvariant() switch
        {
            "us" or "µs" => Microsecond,
            "ms" or "milliseconds" => Millisecond,
            "s" or "sec" or "secs" or "second" or "seconds" => Second,
            "m" or "min" or "mins" or "minute" or "minutes" => Minute,
            "h" or "hour" or "hours" => Hour,
            "d" or "day" or "days" => Day,
            _ => null,
        };

    public double ToSeconds(double count) => count * numerator / denominator;
}
