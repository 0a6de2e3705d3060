using System.Numerics;
using Winnow.Analog.Netlists;
using Winnow.Text;

namespace Winnow.Analog.Simulation;

/// <summary>
/// A linear circuit in modified nodal analysis: an unknown for each node and for the current of each voltage source
/// and inductor. Ground has the index <see cref="Size"/>, just past them.
/// </summary>
internal sealed class Equations
{
    private readonly Element[] _elements;
    private readonly Dictionary<string, int> _nodes = [];
    private readonly Dictionary<string, int> _parts = new(StringComparer.OrdinalIgnoreCase);
    private readonly int[] _branches;
    private readonly OrderedDictionary<(int Row, int Column), int> _slots = [];
    private readonly List<Term> _terms = [];

    public Equations(IEnumerable<Element> elements)
    {
        _elements = [.. elements];
        Array.ForEach([.. _elements.SelectMany(element => element.Nodes).Where(node => node != "0")], node =>
            _nodes.TryAdd(node, _nodes.Count)
        );
        Array.ForEach([.. _elements.Index()], part => _parts.TryAdd(part.Item.Name, part.Index));
        Size = _nodes.Count;
        _branches = Array.ConvertAll(_elements, element => "vleh".Contains(element.Kind) ? Size++ : -1);
        _nodes["0"] = Size;
        Drive = new Complex[Size + 1];
        RequireGrounded();
        for (int part = 0; part < _elements.Length; part++)
        {
            Stamp(part);
        }
    }

    public int Size { get; private set; }

    public Complex[] Drive { get; }

    public int Node(string name) => _nodes[name];

    public int Branch(int part) => _branches[part];

    /// <summary>The matrix at some angular frequencies, with a factor on each element's value.</summary>
    public void Fill(Span<Wide> matrix, Vector<double> omega, double[] factors)
    {
        matrix.Clear();
        foreach (Term term in _terms)
        {
            double value =
                term.Value
                * (
                    term.Part < 0 ? 1
                    : term.Other >= 0 ? Math.Sqrt(factors[term.Part] * factors[term.Other])
                    : _elements[term.Part].Kind == 'r' ? 1 / factors[term.Part]
                    : factors[term.Part]
                );
            matrix[term.Slot] += term.Reactive ? new Wide(default, omega * value) : value;
        }
    }

    public Elimination Eliminate(double hertz)
    {
        var matrix = new Wide[_slots.Count];
        Fill(matrix, new Vector<double>(2 * Math.PI * hertz), Array.ConvertAll(_elements, _ => 1.0));
        return new Elimination(
            Size,
            [
                .. _slots.Select(entry =>
                    (entry.Key.Row, entry.Key.Column, new Complex(matrix[entry.Value].Re[0], matrix[entry.Value].Im[0]))
                ),
            ],
            unknown =>
            {
                string? node = _nodes.FirstOrDefault(entry => entry.Value == unknown).Key;
                Element near = node is null
                    ? _elements[Array.IndexOf(_branches, unknown)]
                    : _elements.First(element => element.Nodes.Contains(node));
                return near.Place.Error(
                    $"the circuit is singular: nothing determines {(node is null ? $"the current in {near.Name}" : $"the voltage at {Wording.Quote(node)}")}",
                    "look for a loop of voltage sources, or a node fed only by currents"
                );
            }
        );
    }

    private void RequireGrounded()
    {
        ILookup<string, string> links = _elements
            .Where(element => element.Kind is not ('i' or 'k'))
            .SelectMany(element => new[] { (element.Nodes[0], element.Nodes[1]), (element.Nodes[1], element.Nodes[0]) })
            .ToLookup(link => link.Item1, link => link.Item2);
        HashSet<string> reached = ["0"];
        for (var frontier = new Stack<string>(reached); frontier.TryPop(out string? node); )
        {
            links[node].Where(reached.Add).ToList().ForEach(frontier.Push);
        }

        if (Array.Find(_elements, element => !element.Nodes.All(reached.Contains)) is { } adrift)
        {
            throw adrift.Place.Error(
                $"the node {Wording.Quote(adrift.Nodes.First(node => !reached.Contains(node)))} of {adrift.Name} is floating",
                "give it a path to ground, which is node 0"
            );
        }
    }

    private void Stamp(int part)
    {
        Element element = _elements[part];
        (int[] n, int branch, double value, int none) = (
            Array.ConvertAll(element.Nodes, Node),
            _branches[part],
            element.Value,
            Size
        );
        int[] others = Array.ConvertAll(element.References, name => _parts[name]);
        if (
            others.Any(other =>
                element.Kind == 'k' ? _elements[other] is not { Kind: 'l', Value: >= 0 } : _branches[other] < 0
            )
        )
        {
            throw element.Place.Error(
                $"{element.Name} refers to a part of the wrong kind",
                element.Kind == 'k' ? "name two inductors" : "name a voltage source"
            );
        }

        if (branch >= 0)
        {
            Add((n[0], n[1]), (branch, none), new Term(1));
            Add((branch, none), (n[0], n[1]), new Term(1));
        }

        switch (element.Kind)
        {
            case 'r' or 'c':
                Add(
                    (n[0], n[1]),
                    (n[0], n[1]),
                    new Term(element.Kind == 'r' ? 1 / value : value, part, Reactive: element.Kind == 'c')
                );
                break;
            case 'l':
                Add((branch, none), (branch, none), new Term(-value, part, Reactive: true));
                break;
            case 'k':
                var mutual = new Term(
                    -value * Math.Sqrt(_elements[others[0]].Value * _elements[others[1]].Value),
                    others[0],
                    others[1],
                    Reactive: true
                );
                Add((_branches[others[0]], none), (_branches[others[1]], none), mutual);
                Add((_branches[others[1]], none), (_branches[others[0]], none), mutual);
                break;
            case 'v':
                Drive[branch] += element.Drive;
                break;
            case 'i':
                Drive[n[0]] -= element.Drive;
                Drive[n[1]] += element.Drive;
                break;
            default:
                Add(
                    branch >= 0 ? (none, branch) : (n[0], n[1]),
                    others.Length > 0 ? (_branches[others[0]], none) : (n[2], n[3]),
                    new Term(value)
                );
                break;
        }
    }

    /// <summary>Adds a term between two pairs of unknowns, with the sign of each.</summary>
    private void Add((int Plus, int Minus) rows, (int Plus, int Minus) columns, Term term)
    {
        foreach (
            (int row, int column, int sign) in new[]
            {
                (rows.Plus, columns.Plus, 1),
                (rows.Plus, columns.Minus, -1),
                (rows.Minus, columns.Plus, -1),
                (rows.Minus, columns.Minus, 1),
            }
        )
        {
            if (row != Size && column != Size)
            {
                _slots.TryAdd((row, column), _slots.Count, out int slot);
                _terms.Add(term with { Slot = slot, Value = sign * term.Value });
            }
        }
    }

    /// <summary>A part of one entry. It scales with the value of <paramref name="Part"/>, or with the geometric mean of two inductors'.</summary>
    private readonly record struct Term(
        double Value,
        int Part = -1,
        int Other = -1,
        bool Reactive = false,
        int Slot = 0
    );
}
