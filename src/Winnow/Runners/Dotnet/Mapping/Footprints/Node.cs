using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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
/// <remarks>All walks come in one burst, which is over before the runtime would optimise them.</remarks>
internal sealed class Walk
{
    private readonly Stack<Node> _waiting = [];
    private readonly Walk[] _before;

    /// <param name="roots">Where it starts.</param>
    /// <param name="before">Walks whose nodes no walk has visited since, but those that build on them.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Walk(IEnumerable<Node> roots, params Walk[] before)
    {
        _before = before;
        Visit([.. roots]);
        while (_waiting.TryPop(out Node? node))
        {
            foreach (int part in CollectionsMarshal.AsSpan(node.Parts))
            {
                Parts.Add(part);
            }

            Doubt ??= node.Doubt;
            Visit(node.Needs);
        }
    }

    public List<int> Parts { get; } = [];

    public string? Doubt { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(List<Node> nodes)
    {
        foreach (Node node in CollectionsMarshal.AsSpan(nodes))
        {
            if (node.Visitor != this && !IsBefore(node.Visitor))
            {
                node.Visitor = this;
                _waiting.Push(node);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsBefore(Walk? visitor)
    {
        foreach (Walk walk in _before)
        {
            if (walk == visitor)
            {
                return true;
            }
        }

        return false;
    }
}
