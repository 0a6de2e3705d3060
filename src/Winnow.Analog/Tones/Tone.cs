using System.Globalization;

namespace Winnow.Analog.Tones;

/// <summary>A test frequency, the band within which it could move, and the measures to take at it.</summary>
internal sealed record Tone(double Low, double High, int[] Measures)
{
    /// <summary>The band's middle on a log scale, rounded to seven digits if that stays inside the band.</summary>
    public double Frequency { get; } = Middle(Low, High);

    private static double Middle(double low, double high)
    {
        // A log scale has no 0.
        double middle = low > 0 ? Math.Sqrt(low) * Math.Sqrt(high) : high / 2;
        double rounded = double.Parse($"{middle:G7}", CultureInfo.InvariantCulture);
        if (rounded > low && rounded < high)
        {
            return rounded;
        }

        return Math.Clamp(middle, low, Math.BitDecrement(high));
    }
}
