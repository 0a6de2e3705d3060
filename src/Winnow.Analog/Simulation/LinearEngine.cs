using System.Collections.Concurrent;
using System.Numerics;
using Winnow.Analog.Netlists;

namespace Winnow.Analog.Simulation;

/// <summary>
/// The built-in AC engine. It factors the circuit once for each frequency and sample, and gets every fault from that by
/// the Sherman-Morrison formula, since a fault of one part changes the matrix by rank one.
/// </summary>
internal sealed class LinearEngine : IEngine
{
    /// <summary>Where the formula's denominator is smaller than this, it has lost too many digits, and the faulty circuit is solved afresh.</summary>
    private const double LeastDenominator = 1e-7;

    private readonly List<Element> _elements;
    private readonly Measure[] _measures;
    private readonly Equations _equations;
    private readonly (int Node, double Weight)[][] _probes;
    private readonly ConcurrentDictionary<int, Elimination> _eliminations = [];
    private readonly ConcurrentDictionary<Fault, LinearEngine> _faulty = [];

    public LinearEngine(List<Element> elements, Measure[] measures)
    {
        (_elements, _measures, _equations) = (elements, measures, new Equations(elements));
        _probes = Array.ConvertAll(measures, measure =>
            Array.ConvertAll(measure.Terms, term => (_equations.Node(term.Node), term.Weight))
        );
    }

    public string Name => "builtin";

    public int Refinements => 14;

    /// <summary>The circuit with a fault built in. The other elements keep their places.</summary>
    public static List<Element> Inject(List<Element> elements, Fault fault)
    {
        Element part = elements[fault.Part];
        string cut = $"{part.Name.ToLowerInvariant()}.cut";
        List<Element> faulty = [.. elements];
        faulty[fault.Part] = part with
        {
            Value = part.Value * fault.Factor,
            Nodes = fault.Series > 0 ? [part.Nodes[0], cut] : part.Nodes,
        };
        faulty.AddRange(
            fault.Series > 0 ? [new Element('r', $"{part.Name}.open", [cut, part.Nodes[1]], fault.Series, part.Place)]
            : fault.Parallel > 0 ? [new Element('r', $"{part.Name}.short", part.Nodes, 1 / fault.Parallel, part.Place)]
            : []
        );
        return faulty;
    }

    public Response Simulate(double[] frequencies, Fault[] faults, IReadOnlyList<double[]> samples)
    {
        var response = new Response(frequencies, faults.Length + 1, _measures.Length);

        // One order of pivots serves a quarter of a decade.
        int[][] blocks =
        [
            .. Enumerable
                .Range(0, frequencies.Length)
                .GroupBy(point => Zone(frequencies[point]))
                .SelectMany(zone => zone.Chunk(Vector<double>.Count)),
        ];
        Array.ForEach(blocks, block => Plan(frequencies[block[0]]));
        try
        {
            Parallel.ForEach(blocks, block => SimulateBlock(block, faults, samples, response));
        }
        catch (AggregateException error) when (error.InnerException is InputException cause)
        {
            throw cause;
        }

        return response;
    }

    private static int Zone(double hertz) => (int)Math.Floor(4 * Math.Log10(hertz));

    private Elimination Plan(double hertz) =>
        _eliminations.GetOrAdd(Zone(hertz), zone => _equations.Eliminate(Math.Pow(10, (zone + 0.5) / 4)));

    private void SimulateBlock(int[] block, Fault[] faults, IReadOnlyList<double[]> samples, Response response)
    {
        double hertz = response.Frequencies[block[0]];
        var omega = new Vector<double>([
            .. Enumerable
                .Range(0, Vector<double>.Count)
                .Select(lane => 2 * Math.PI * response.Frequencies[block[Math.Min(lane, block.Length - 1)]]),
        ]);
        (Elimination plan, int size, int measures) = (Plan(hertz), _equations.Size + 1, _probes.Length);
        (Wide[] matrix, Wide[] side, Wide[] good, Wide[] echo) = (
            new Wide[plan.Slots],
            new Wide[size],
            new Wide[size],
            new Wide[size]
        );
        (int Plus, int Minus)[] ports = Array.ConvertAll(faults, Port);
        bool[] coupled = Array.ConvertAll(faults, fault =>
            fault.Factor != 1
            && _elements.Exists(other =>
                other.Kind == 'k'
                && other.References.Contains(_elements[fault.Part].Name, StringComparer.OrdinalIgnoreCase)
            )
        );
        var nominal = new Vector<double>[(faults.Length + 1) * measures];
        (Vector<double>[] least, Vector<double>[] most) = (
            new Vector<double>[nominal.Length],
            new Vector<double>[nominal.Length]
        );
        (Wide[] readings, Wide[] echoes) = (new Wide[measures], new Wide[measures]);
        for (int sample = 0; sample < samples.Count; sample++)
        {
            SolveInto(plan, omega, samples[sample], matrix, side, good, readings);
            for (int variant = 0; variant <= faults.Length; variant++)
            {
                (Wide[] from, Wide shift) = (readings, default);
                if (variant > 0)
                {
                    (Fault fault, (int plus, int minus)) = (faults[variant - 1], ports[variant - 1]);
                    if (variant == 1 || ports[variant - 2] != (plus, minus))
                    {
                        Array.Clear(side);
                        side[plus] += 1;
                        side[minus] -= 1;
                        plan.Solve(matrix, side, echo);
                        Read(echo, echoes);
                    }

                    Wide change = Change(fault, omega, samples[sample][fault.Part]);
                    Wide denominator = (change * (echo[plus] - echo[minus])) + 1;
                    (from, shift) =
                        coupled[variant - 1]
                        || Vector.LessThanAny(denominator.Norm, new Vector<double>(LeastDenominator * LeastDenominator))
                            ? (
                                _faulty
                                    .GetOrAdd(fault, _ => new LinearEngine(Inject(_elements, fault), _measures))
                                    .SolveAfresh(hertz, omega, [.. samples[sample], 1]),
                                default
                            )
                            : (readings, change * (good[plus] - good[minus]) * denominator.Inverse());
                }

                for (int measure = 0, at = variant * measures; measure < measures; measure++, at++)
                {
                    Vector<double> volts = Vector.SquareRoot((from[measure] - (shift * echoes[measure])).Norm);
                    nominal[at] = sample == 0 ? volts : nominal[at];
                    Vector<double> off = Vector.Abs(volts - nominal[measure]);
                    (least[at], most[at]) = (sample == 0 ? off : Vector.Min(least[at], off), Vector.Max(most[at], off));
                }
            }
        }

        for (int at = 0; at < nominal.Length; at++)
        {
            foreach ((int lane, int point) in block.Index())
            {
                (int variant, int measure) = Math.DivRem(at, measures);
                (
                    response.Magnitudes[variant, measure, point],
                    response.LeastOff[variant, measure, point],
                    response.MostOff[variant, measure, point]
                ) = (nominal[at][lane], least[at][lane], most[at][lane]);
            }
        }
    }

    /// <summary>The pair of unknowns between which a fault acts: the part's nodes, or an inductor's own current.</summary>
    private (int, int) Port(Fault fault) =>
        _elements[fault.Part] is var part && part.Kind == 'l' && fault.Parallel == 0
            ? (_equations.Branch(fault.Part), _equations.Size)
            : (_equations.Node(part.Nodes[0]), _equations.Node(part.Nodes[1]));

    /// <summary>What a fault adds to the matrix at its port.</summary>
    private Wide Change(Fault fault, Vector<double> omega, double factor)
    {
        Element part = _elements[fault.Part];
        Wide own = part.Kind == 'r' ? 1 / (part.Value * factor) : new Wide(default, omega * (part.Value * factor));
        return fault.Parallel > 0 ? fault.Parallel
            : part.Kind == 'l' ? (own * (1 - fault.Factor)) - fault.Series
            : fault.Series > 0 ? own * own * -fault.Series * ((own * fault.Series) + 1).Inverse()
            : own * ((part.Kind == 'r' ? 1 / fault.Factor : fault.Factor) - 1);
    }

    private Wide[] SolveAfresh(double hertz, Vector<double> omega, double[] factors)
    {
        var readings = new Wide[_probes.Length];
        SolveInto(
            Plan(hertz),
            omega,
            factors,
            new Wide[Plan(hertz).Slots],
            new Wide[_equations.Size + 1],
            new Wide[_equations.Size + 1],
            readings
        );
        return readings;
    }

    private void SolveInto(
        Elimination plan,
        Vector<double> omega,
        double[] factors,
        Wide[] matrix,
        Wide[] side,
        Wide[] solution,
        Wide[] readings
    )
    {
        _equations.Fill(matrix, omega, factors);
        plan.Factor(matrix);
        for (int row = 0; row < side.Length; row++)
        {
            side[row] = _equations.Drive[row];
        }

        plan.Solve(matrix, side, solution);
        Read(solution, readings);
    }

    private void Read(Wide[] solution, Wide[] readings)
    {
        for (int measure = 0; measure < readings.Length; measure++)
        {
            readings[measure] = default;
            foreach ((int node, double weight) in _probes[measure])
            {
                readings[measure] += solution[node] * weight;
            }
        }
    }
}
