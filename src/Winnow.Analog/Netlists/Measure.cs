using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>A weighted sum of node voltages, whose magnitude a tester measures.</summary>
internal sealed record Measure(string Text, (string Node, double Weight)[] Terms)
{
    /// <summary>Reads forms such as <c>v(a)</c>, <c>v(a,b)</c> and <c>(v(a)+v(b))/2</c>. A node's weight is the value with that node alone at one volt.</summary>
    public static Measure Parse(string text, Circuit circuit, string path)
    {
        var nodes = new List<string>();
        InputException Error(string cause) =>
            new(
                path,
                $"the measure {Wording.Quote(text)} cannot be used: {cause}",
                "write v(a), v(a,b) or a weighted sum of such"
            );
        double At(Func<string, double> volts) =>
            new Expression(
                text,
                _ => null,
                Error,
                names =>
                    Array.ConvertAll(names.Split(',', StringSplitOptions.TrimEntries), Circuit.NodeName) switch
                    {
                        [string node] => volts(node),
                        [string plus, string minus] => volts(plus) - volts(minus),
                        _ => throw Error("v takes one or two nodes"),
                    }
            ).Value();
        double offset = At(node =>
        {
            nodes.Add(
                circuit.Nodes.Contains(node)
                    ? node
                    : throw new InputException(
                        path,
                        $"the measure {Wording.Quote(text)} names the unknown node {Wording.Quote(node)}",
                        Wording.Suggest(node, [.. circuit.Nodes.Order(StringComparer.Ordinal).Take(2000)])
                    )
            );
            return 0;
        });
        (string Node, double Weight)[] terms =
        [
            .. nodes.Distinct().Where(node => node != "0").Select(only => (only, At(node => node == only ? 1 : 0))),
        ];
        return
            offset == 0
            && terms.Length > 0
            && Math.Abs(At(node => node == "0" ? 0 : -3) + (3 * terms.Sum(term => term.Weight))) < 1e-9
            ? new Measure(text, terms)
            : throw Error("it is not linear in the voltages");
    }
}
