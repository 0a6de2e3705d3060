namespace Winnow.Analog.Netlists;

/// <summary>A netlist with its subcircuits expanded and its parameters evaluated.</summary>
/// <param name="Deck">The netlist as it was read.</param>
/// <param name="Top">Its top level.</param>
/// <param name="Directives">Those of the top level that count, after <c>.if</c>.</param>
/// <param name="Elements">Its parts.</param>
internal sealed record Circuit(Deck Deck, Instance Top, List<Card> Directives, List<Element> Elements)
{
    public const string Ground = "0";

    /// <summary>The parts that are in the netlist, but not among the elements.</summary>
    public required List<SwitchedOffPart> SwitchedOff { get; init; }

    /// <summary>Every node that is known by name. For a foreign part that is every word after its name.</summary>
    public HashSet<string> Nodes => field ??= CollectNodes();

    /// <summary>A node's name in lower case, without the brackets that may enclose a list of nodes.</summary>
    public static string NodeName(string word)
    {
        bool opensList = word.StartsWith('(');
        bool closesList = word.EndsWith(')') && !word.Contains('(');
        string bare = opensList || closesList ? word.Trim('(', ')') : word;
        string name = bare.ToLowerInvariant();
        return name == "gnd" ? Ground : name;
    }

    private HashSet<string> CollectNodes()
    {
        HashSet<string> nodes = [Ground];
        foreach (Element element in Elements)
        {
            nodes.UnionWith(element.Nodes);
        }

        foreach (ForeignPart part in Elements.Select(element => element.Foreign).OfType<ForeignPart>())
        {
            IEnumerable<string> words = part.Card.Positional.Skip(1).SelectMany(word => word.Split('[', ']', '(', ')'));
            nodes.UnionWith(words.Where(word => word != "").Select(part.Instance.Node));
        }

        return nodes;
    }
}
