namespace Winnow.Analog.Simulation;

/// <summary>Simulates a circuit's small-signal response, fault-free and with each fault.</summary>
internal interface IEngine
{
    string Name { get; }

    /// <summary>How many times it is worth halving the step around a region's edge.</summary>
    int Refinements { get; }

    /// <param name="frequencies">Hertz, ascending.</param>
    /// <param name="faults">The faults.</param>
    /// <param name="samples">For each sample, a factor on each element's value. The first is the nominal circuit.</param>
    Response Simulate(double[] frequencies, Fault[] faults, IReadOnlyList<double[]> samples);
}

/// <summary>Magnitudes in volts, indexed by variant (0 is fault-free, then each fault), measure and frequency.</summary>
internal sealed class Response(double[] frequencies, int variants, int measures)
{
    public double[] Frequencies => frequencies;

    /// <summary>With nominal parts.</summary>
    public double[,,] Magnitudes { get; } = new double[variants, measures, frequencies.Length];

    /// <summary>The least distance, over the samples, from the nominal fault-free magnitude.</summary>
    public double[,,] LeastOff { get; } = new double[variants, measures, frequencies.Length];

    public double[,,] MostOff { get; } = new double[variants, measures, frequencies.Length];

    /// <summary>Takes in one sample's magnitude. The nominal fault-free one must come first.</summary>
    public void Add(int sample, int variant, int measure, int point, double volts)
    {
        Magnitudes[variant, measure, point] = sample == 0 ? volts : Magnitudes[variant, measure, point];
        double off = Math.Abs(volts - Magnitudes[0, measure, point]);
        LeastOff[variant, measure, point] = sample == 0 ? off : Math.Min(off, LeastOff[variant, measure, point]);
        MostOff[variant, measure, point] = Math.Max(off, MostOff[variant, measure, point]);
    }
}
