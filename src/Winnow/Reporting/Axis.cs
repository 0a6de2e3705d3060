namespace Winnow.Reporting;

/// <summary>Round places for the marks on an axis.</summary>
internal static class Axis
{
    private const int MostTicks = 8;
    private static readonly double[] ClockSteps =
    [
        1,
        2,
        5,
        10,
        15,
        30,
        60,
        120,
        300,
        600,
        900,
        1800,
        3600,
        7200,
        10800,
        21600,
        43200,
    ];

    /// <summary>From 0 up to a number of seconds, in steps that suit a clock.</summary>
    public static IEnumerable<double> TimeTicks(double length) =>
        length < MostTicks ? Ticks(length)
        : Array.Find(ClockSteps, step => length / step <= MostTicks) is > 0 and double step ? Multiples(step, length)
        : Ticks(length / 3600).Select(hours => hours * 3600);

    /// <summary>From 0 up to a value, in steps of 1, 2 or 5 times a power of ten.</summary>
    public static IEnumerable<double> Ticks(double length)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(length, 1e-9) / MostTicks)));
        return Multiples(power * Array.Find([1, 2, 5, 10, 20], times => length / (power * times) <= MostTicks), length);
    }

    private static IEnumerable<double> Multiples(double step, double length) =>
        Enumerable.Range(0, (int)((length / step) + 1e-9) + 1).Select(count => count * step);
}
