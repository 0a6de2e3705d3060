namespace Winnow.Runners.Dotnet.Mapping.Footprints;

/// <summary>Something that a test can rely on, such as a method, a type or a fixture's set-up.</summary>
internal sealed class Node
{
    /// <summary>The numbers of its own parts in the map.</summary>
    public List<int> Parts { get; } = [];

    /// <summary>What it relies on in turn.</summary>
    public List<Node> Needs { get; } = [];

    public string? Doubt { get; set; }

    /// <summary>The last walk that came here.</summary>
    public Walk? Visitor { get; set; }
}

/// <summary>All that some nodes rely on, less what the walks that it builds on have found.</summary>
internal sealed class Walk
{
    /// <param name="roots">Where it starts.</param>
    /// <param name="before">Walks whose nodes no walk has visited since, but those that build on them.</param>
    public Walk(IEnumerable<Node> roots, params Walk[] before)
    {
        var waiting = new Stack<Node>(roots);
        while (waiting.TryPop(out Node? node))
        {
            if (node.Visitor == this || Array.IndexOf(before, node.Visitor) >= 0)
            {
                continue;
            }

            node.Visitor = this;
            Parts.AddRange(node.Parts);
            Doubt ??= node.Doubt;
            node.Needs.ForEach(waiting.Push);
        }
    }

    public List<int> Parts { get; } = [];

    public string? Doubt { get; }
}
