using System.Numerics;
using Winnow.Analog.Netlists;

namespace Winnow.Analog.Simulation;

/// <summary>
/// The built-in AC engine. It splits the frequencies into batches, each of which fits one SIMD vector and shares an
/// order of pivots, and runs a <see cref="BatchSimulation"/> for each on all cores.
/// </summary>
internal sealed class LinearEngine(List<Element> elements, Measure[] measures) : IEngine
{
    public const string EngineName = "builtin";

    private readonly LinearCircuit _circuit = new(elements, measures);

    public string Name => EngineName;

    public int Bisections => 14;

    public Response Simulate(double[] frequencies, Fault[] faults, IReadOnlyList<double[]> samples)
    {
        var response = new Response(frequencies, faults.Length + 1, _circuit.MeasureCount);
        int[][] batches = Batches(frequencies);

        // The pivots are ordered on one thread, so that a singular circuit always gives the same error.
        foreach (int[] points in batches)
        {
            _circuit.EliminationAt(frequencies[points[0]]);
        }

        try
        {
            Parallel.ForEach(batches, points => new BatchSimulation(_circuit, faults, points, response).Run(samples));
        }
        catch (AggregateException error) when (error.InnerException is InputException cause)
        {
            throw cause;
        }

        return response;
    }

    private static int[][] Batches(double[] frequencies)
    {
        IEnumerable<IEnumerable<int>> zones = Enumerable
            .Range(0, frequencies.Length)
            .GroupBy(point => LinearCircuit.Zone(frequencies[point]));
        return [.. zones.SelectMany(points => points.Chunk(Vector<double>.Count))];
    }
}
