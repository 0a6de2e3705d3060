namespace Winnow.Analog.Netlists;

/// <summary>One use of a subcircuit, or the netlist itself: what the names on its cards mean.</summary>
/// <param name="Block">Its cards.</param>
/// <param name="Parameters">Its parameters.</param>
/// <param name="GlobalNodes">The nodes that have the same name in every instance.</param>
internal sealed record Instance(Block Block, Parameters Parameters, HashSet<string> GlobalNodes)
{
    /// <summary>What goes before the names of its parts and inner nodes, such as <c>X1.X2.</c>.</summary>
    public string Prefix { get; init; } = "";

    /// <summary>The node that each port is connected to.</summary>
    public Dictionary<string, string> Ports { get; init; } = [];

    /// <summary>Whether it is a device's model, or lies inside one.</summary>
    public bool InModel { get; init; }

    /// <summary>The subcircuits that are being expanded, from the outermost down to its own.</summary>
    public Block[] Nesting { get; init; } = [];

    public bool IsTopLevel => Nesting.Length == 0;

    /// <summary>The name that a part has in the flattened circuit.</summary>
    public string PartName(string word) => Prefix + word;

    /// <summary>The name that a node has in the flattened circuit.</summary>
    public string Node(string word)
    {
        string name = Circuit.NodeName(word);
        if (GlobalNodes.Contains(name))
        {
            return name;
        }

        return Ports.TryGetValue(name, out string? connected) ? connected : Prefix.ToLowerInvariant() + name;
    }
}
