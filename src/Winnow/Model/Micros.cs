namespace Winnow.Model;

/// <summary>Solvers count whole microseconds, so that every machine computes the same plan.</summary>
internal static class Micros
{
    public const long PerSecond = 1_000_000;

    public static long From(double seconds) => (long)Math.Round(seconds * PerSecond);

    public static long From(TimeSpan time) => time.Ticks / TimeSpan.TicksPerMicrosecond;

    public static double ToSeconds(long micros) => (double)micros / PerSecond;

    public static TimeSpan ToTime(long micros) => TimeSpan.FromMicroseconds(micros);
}
