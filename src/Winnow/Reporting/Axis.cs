namespace Winnow.Reporting;

/// <summary>Round places for the marks on an axis.</summary>
internal static class Axis
{
    /// <summary>Stands in for a length of zero, which has no logarithm and cannot be divided by.</summary>
    public const double ShortestLength = 1e-9;

    /// <summary>The most steps from one end of an axis to the other.</summary>
    private const int MostSteps = 8;

    /// <summary>In steps. It keeps a tick at the very end, where rounding leaves the length just short.</summary>
    private const double Tolerance = 1e-9;

    private const double Minute = 60;
    private const double Hour = 3600;

    private static readonly int[] DecimalSteps = [1, 2, 5, 10, 20];

    /// <summary>In seconds.</summary>
    private static readonly double[] ClockSteps =
    [
        1,
        2,
        5,
        10,
        15,
        30,
        Minute,
        2 * Minute,
        5 * Minute,
        10 * Minute,
        15 * Minute,
        30 * Minute,
        Hour,
        2 * Hour,
        3 * Hour,
        6 * Hour,
        12 * Hour,
    ];

    /// <summary>From 0 up to a number of seconds, in steps that suit a clock.</summary>
    public static IEnumerable<double> TimeTicks(double length)
    {
        // There is room for steps of a second or less.
        if (length < MostSteps)
        {
            return Ticks(length);
        }

        foreach (double step in ClockSteps)
        {
            if (length / step <= MostSteps)
            {
                return Multiples(step, length);
            }
        }

        return Ticks(length / Hour).Select(hours => hours * Hour);
    }

    /// <summary>From 0 up to a value, in steps of 1, 2 or 5 times a power of ten.</summary>
    public static IEnumerable<double> Ticks(double length)
    {
        double smallestStep = Math.Max(length, ShortestLength) / MostSteps;
        double powerOfTen = Math.Pow(10, Math.Floor(Math.Log10(smallestStep)));
        int factor = Array.Find(DecimalSteps, times => length / (powerOfTen * times) <= MostSteps);
        return Multiples(powerOfTen * factor, length);
    }

    private static IEnumerable<double> Multiples(double step, double length)
    {
        int steps = (int)((length / step) + Tolerance);
        return Enumerable.Range(0, steps + 1).Select(count => count * step);
    }
}
