namespace Winnow.Analog.Netlists;

/// <summary>A netlist with its subcircuits expanded and its parameters evaluated.</summary>
internal sealed class Circuit(Block top, List<Element> elements, List<ForeignPart> foreign, AcAnalysis? analysis)
{
    public const string Ground = "0";

    /// <summary>The netlist as it was read.</summary>
    public Block Top => top;

    public List<Element> Elements => elements;

    /// <summary>The parts that the built-in engine cannot simulate.</summary>
    public List<ForeignPart> Foreign => foreign;

    /// <summary>What <c>.ac</c> asks for.</summary>
    public AcAnalysis? Analysis => analysis;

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

        foreach (ForeignPart part in Foreign)
        {
            string[] words = part.Text.ToLowerInvariant().Split(' ');
            nodes.UnionWith(words.Skip(1));
        }

        return nodes;
    }
}

/// <param name="Card">The statement as it was read.</param>
/// <param name="Text">The statement with its nodes renamed as the flattened circuit has them.</param>
internal sealed record ForeignPart(Card Card, string Text);

/// <param name="Spacing"><c>dec</c>, <c>oct</c> or <c>lin</c>.</param>
/// <param name="Points">Points a decade, an octave or in all.</param>
/// <param name="From">The lowest frequency, in hertz.</param>
/// <param name="To">The highest frequency, in hertz.</param>
internal sealed record AcAnalysis(string Spacing, double Points, double From, double To);
