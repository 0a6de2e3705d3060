namespace Winnow.Analog.Simulation;

/// <summary>
/// Magnitudes in volts, indexed by variant, measure and frequency. The variants are the fault-free circuit, and then
/// the circuit with each fault.
/// </summary>
internal sealed class Response(double[] frequencies, int variants, int measures)
{
    /// <summary>The variant that has no fault.</summary>
    public const int FaultFree = 0;

    public double[] Frequencies => frequencies;

    /// <summary>With nominal parts.</summary>
    public double[,,] Magnitudes { get; } = new double[variants, measures, frequencies.Length];

    /// <summary>The least distance, over the samples, from the nominal fault-free magnitude.</summary>
    public double[,,] LeastOff { get; } = new double[variants, measures, frequencies.Length];

    /// <summary>The greatest distance, over the samples, from the nominal fault-free magnitude.</summary>
    public double[,,] MostOff { get; } = new double[variants, measures, frequencies.Length];

    public static int VariantOf(int fault) => fault + 1;

    public static int FaultOf(int variant) => variant - 1;

    /// <summary>Takes in one sample's magnitude. The nominal fault-free one must come first.</summary>
    public void Add(int sample, int variant, int measure, int point, double volts)
    {
        bool isNominal = sample == 0;
        if (isNominal)
        {
            Magnitudes[variant, measure, point] = volts;
        }

        double off = Math.Abs(volts - Magnitudes[FaultFree, measure, point]);
        LeastOff[variant, measure, point] = isNominal ? off : Math.Min(off, LeastOff[variant, measure, point]);
        MostOff[variant, measure, point] = Math.Max(off, MostOff[variant, measure, point]);
    }
}
