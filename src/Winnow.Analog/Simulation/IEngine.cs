namespace Winnow.Analog.Simulation;

/// <summary>Simulates a circuit's small-signal response, fault-free and with each fault.</summary>
internal interface IEngine
{
    string Name { get; }

    /// <summary>How many times it is worth halving the step around a region's edge.</summary>
    int Bisections { get; }

    /// <param name="frequencies">Hertz, ascending.</param>
    /// <param name="faults">The faults.</param>
    /// <param name="samples">For each, a factor on each element's value. The first is the nominal circuit.</param>
    Response Simulate(double[] frequencies, Fault[] faults, IReadOnlyList<double[]> samples);
}
