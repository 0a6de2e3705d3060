using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>
/// Reads forms such as <c>v(a)</c>, <c>v(a,b)</c> and <c>(v(a)+v(b))/2</c> by evaluating them at chosen voltages. A
/// node's weight is the value with that node alone at one volt.
/// </summary>
internal sealed class MeasureReader(string text, Circuit circuit, string path)
{
    /// <summary>With every node at this voltage, a linear measure is that many times the sum of its weights.</summary>
    private const double TrialVolts = -3;

    /// <summary>Volts by which rounding may move a linear measure's value in that trial.</summary>
    private const double LinearityTolerance = 1e-9;

    /// <summary>How many nodes are searched for one that is spelt like an unknown one.</summary>
    private const int MostNodesSuggested = 2000;

    /// <summary>The nodes that the text names, in order of first mention.</summary>
    private readonly List<string> _nodes = [];
    private readonly HashSet<string> _seen = [];

    public Measure Read()
    {
        // The first evaluation also finds the nodes.
        double offset = Evaluate(_ => 0);
        string[] nodes = [.. _nodes.Where(node => node != Circuit.Ground)];
        WeightedNode[] terms = Array.ConvertAll(nodes, node => new WeightedNode(node, Weight(node)));
        if (offset != 0 || terms.Length == 0 || !ScalesLinearly(terms))
        {
            throw Unusable("it is not linear in the voltages");
        }

        return new Measure(terms);
    }

    private double Weight(string only) => Evaluate(node => node == only ? 1 : 0);

    private bool ScalesLinearly(WeightedNode[] terms)
    {
        double actual = Evaluate(node => node == Circuit.Ground ? 0 : TrialVolts);
        double expected = TrialVolts * terms.Sum(term => term.Weight);
        return Math.Abs(actual - expected) < LinearityTolerance;
    }

    private double Evaluate(Func<string, double> voltsAt)
    {
        var expression = new Expression(text, _ => null, Unusable, arguments => Voltage(arguments, voltsAt));
        return expression.Value();
    }

    /// <summary>The value of <c>v(arguments)</c>.</summary>
    private double Voltage(string arguments, Func<string, double> voltsAt)
    {
        string[] nodes = Array.ConvertAll(arguments.Split(',', StringSplitOptions.TrimEntries), Circuit.NodeName);
        if (nodes.Length > 2)
        {
            throw Unusable("v takes one or two nodes");
        }

        foreach (string node in nodes)
        {
            Register(node);
        }

        return nodes.Length == 1 ? voltsAt(nodes[0]) : voltsAt(nodes[0]) - voltsAt(nodes[1]);
    }

    private void Register(string node)
    {
        if (!circuit.Nodes.Contains(node))
        {
            string[] known = [.. circuit.Nodes.Order(StringComparer.Ordinal).Take(MostNodesSuggested)];
            throw new InputException(
                path,
                $"the measure {Wording.Quote(text)} names the unknown node {Wording.Quote(node)}",
                Wording.Suggest(node, known)
            );
        }

        if (_seen.Add(node))
        {
            _nodes.Add(node);
        }
    }

    private InputException Unusable(string cause) =>
        new(
            path,
            $"the measure {Wording.Quote(text)} cannot be used: {cause}",
            "write v(a), v(a,b) or a weighted sum of such"
        );
}
