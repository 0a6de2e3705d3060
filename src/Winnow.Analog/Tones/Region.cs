namespace Winnow.Analog.Tones;

/// <summary>
/// The frequencies from <paramref name="Low"/> up to, but not including, <paramref name="High"/> at which a measure
/// detects a fault.
/// </summary>
internal readonly record struct Region(int Fault, int Measure, double Low, double High)
{
    /// <summary>A log scale has no 0, so a lower edge counts as at least this share of the upper one.</summary>
    private const double LeastShareOfHigh = 1e-9;

    /// <summary>On a log scale.</summary>
    public double Width => Math.Log(High / Math.Max(Low, High * LeastShareOfHigh));

    public bool Holds(double frequency) => Low <= frequency && frequency < High;
}
