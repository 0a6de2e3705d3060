using System.Collections.Concurrent;
using Winnow.Analog.Netlists;

namespace Winnow.Analog.Simulation;

/// <summary>A circuit's equations and measures, with the orders of pivots found so far. Threads may share it.</summary>
internal sealed class LinearCircuit
{
    /// <summary>One order of pivots serves a zone of a quarter of a decade.</summary>
    private const int ZonesPerDecade = 4;

    private readonly Measure[] _measures;

    /// <summary>For each measure, its terms.</summary>
    private readonly Probe[][] _probes;
    private readonly ConcurrentDictionary<int, Elimination> _eliminationsByZone = [];
    private readonly ConcurrentDictionary<Fault, LinearCircuit> _faulty = [];

    public LinearCircuit(List<Element> elements, Measure[] measures)
    {
        Elements = elements;
        Equations = new Equations(elements);
        _measures = measures;
        _probes = Array.ConvertAll(measures, ProbesOf);
    }

    public List<Element> Elements { get; }

    public Equations Equations { get; }

    public int MeasureCount => _measures.Length;

    public static int Zone(double hertz) => (int)Math.Floor(ZonesPerDecade * Math.Log10(hertz));

    /// <summary>The order of pivots for a frequency's zone, which is worked out at the zone's middle.</summary>
    public Elimination EliminationAt(double hertz) =>
        _eliminationsByZone.GetOrAdd(Zone(hertz), zone => Equations.OrderPivots(MiddleOf(zone)));

    public LinearCircuit With(Fault fault) =>
        _faulty.GetOrAdd(fault, _ => new LinearCircuit(fault.InjectInto(Elements), _measures));

    /// <summary>Takes each measure's complex value from a solution.</summary>
    public void Read(ComplexVector[] solution, ComplexVector[] readings)
    {
        for (int measure = 0; measure < readings.Length; measure++)
        {
            ComplexVector sum = default;
            foreach (Probe probe in _probes[measure])
            {
                sum += solution[probe.Unknown] * probe.Weight;
            }

            readings[measure] = sum;
        }
    }

    private static double MiddleOf(int zone) => Math.Pow(10, (zone + 0.5) / ZonesPerDecade);

    private Probe[] ProbesOf(Measure measure) =>
        Array.ConvertAll(measure.Terms, term => new Probe(Equations.Node(term.Node), term.Weight));

    private readonly record struct Probe(int Unknown, double Weight);
}
