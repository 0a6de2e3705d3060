using System.Runtime.CompilerServices;

namespace Winnow.Analog.Tones;

/// <summary>
/// The fewest frequencies that meet every region, by network simplex on their <see cref="Network"/>, from the spanning
/// tree of the free arcs. With one source and no capacities, an entering arc always replaces its head's tree arc.
/// Pricing the nodes from left to right lets the new potentials reach the subtree as it is walked, and the search ends
/// on a pass that finds no arc of negative reduced cost. The tones are where the dual rises.
/// </summary>
internal sealed class NetworkSimplex
{
    private const int NoArc = -1;

    private readonly Network _network;

    // For each node, a linked list of the regions' arcs that end at it.
    private readonly int[] _firstArcInto;
    private readonly int[] _nextArcInto;

    /// <summary>For each node but the first, the arc of the spanning tree that ends at it.</summary>
    private readonly TreeArc[] _tree;

    /// <summary>For each node, the cost of the tree's path to it. The dual is their negative.</summary>
    private readonly int[] _potentials;
    private bool _pivoted;

    private NetworkSimplex(Network network)
    {
        int nodes = network.Nodes.Length;
        _network = network;
        _potentials = new int[nodes];
        _tree = new TreeArc[nodes];
        for (int node = 1; node < nodes; node++)
        {
            _tree[node] = new TreeArc(node - 1, Network.FreeArcCost);
        }

        _firstArcInto = new int[nodes];
        _nextArcInto = new int[network.Heads.Length];
        Array.Fill(_firstArcInto, NoArc);
        for (int arc = 0; arc < network.Heads.Length; arc++)
        {
            int head = network.Heads[arc];
            _nextArcInto[arc] = _firstArcInto[head];
            _firstArcInto[head] = arc;
        }
    }

    public static List<double> Solve(Region[] regions)
    {
        var simplex = new NetworkSimplex(Network.Of(regions));
        do
        {
            simplex.PriceAllArcs();
        } while (simplex._pivoted);

        return simplex.Tones();
    }

    private void PriceAllArcs()
    {
        _pivoted = false;
        int[] tails = _network.Tails;
        for (int node = 1; node < _tree.Length; node++)
        {
            TreeArc treeArc = _tree[node];
            _potentials[node] = _potentials[treeArc.Tail] + treeArc.Cost;
            Price(node - 1, node, Network.FreeArcCost);
            for (int arc = _firstArcInto[node]; arc != NoArc; arc = _nextArcInto[arc])
            {
                Price(tails[arc], node, Network.RegionArcCost);
            }
        }
    }

    /// <summary>Brings an arc into the tree if its reduced cost is negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Price(int tail, int head, int cost)
    {
        int reducedCost = cost + _potentials[tail] - _potentials[head];
        if (reducedCost < 0)
        {
            _tree[head] = new TreeArc(tail, cost);
            _potentials[head] = _potentials[tail] + cost;
            _pivoted = true;
        }
    }

    private List<double> Tones()
    {
        var tones = new List<double>();
        for (int node = 0; node + 1 < _potentials.Length; node++)
        {
            if (_potentials[node + 1] < _potentials[node])
            {
                tones.Add(_network.Nodes[node]);
            }
        }

        return tones;
    }

    private readonly record struct TreeArc(int Tail, int Cost);
}
