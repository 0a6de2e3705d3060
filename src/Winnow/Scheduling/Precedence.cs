namespace Winnow.Scheduling;

/// <summary>What a topological sort found.</summary>
/// <param name="Order">Each node after its predecessors. It is complete only if there is no cycle.</param>
/// <param name="Cycle">A cycle, each member of which follows the next; null if there is none.</param>
internal sealed record TopologicalOrder(List<int> Order, int[]? Cycle);

/// <summary>
/// Orders things that must follow each other, by depth-first search: a node joins the order once all its predecessors
/// have, and a predecessor that is already on the search's path closes a cycle.
/// </summary>
internal sealed class Precedence
{
    private const int None = -1;

    private readonly IReadOnlyList<int[]> _after;
    private readonly List<int> _order;
    private readonly bool[] _visited;
    private readonly bool[] _ordered;

    /// <summary>For each node, how many of its predecessors have been looked at.</summary>
    private readonly int[] _cursors;

    /// <summary>Lists whose members are all in the order. Many nodes may share one, which is then read once.</summary>
    private readonly HashSet<int[]> _orderedLists = [];

    /// <summary>From the root of the search to the current node. Each waits for the next.</summary>
    private readonly List<int> _path = [];

    private Precedence(IReadOnlyList<int[]> after)
    {
        _after = after;
        _order = new List<int>(after.Count);
        _visited = new bool[after.Count];
        _ordered = new bool[after.Count];
        _cursors = new int[after.Count];
    }

    /// <param name="after">Each node's predecessors.</param>
    public static TopologicalOrder Sort(IReadOnlyList<int[]> after)
    {
        var search = new Precedence(after);
        for (int root = 0; root < after.Count; root++)
        {
            int[]? cycle = search.Visit(root);
            if (cycle is not null)
            {
                return new TopologicalOrder(search._order, cycle);
            }
        }

        return new TopologicalOrder(search._order, null);
    }

    /// <summary>Orders a node and all that it waits for. Returns the cycle that prevents it, if any.</summary>
    private int[]? Visit(int root)
    {
        if (_ordered[root])
        {
            return null;
        }

        _path.Add(root);
        while (_path.Count > 0)
        {
            int node = _path[^1];
            _visited[node] = true;
            int predecessor = NextUnorderedPredecessor(node);
            if (predecessor == None)
            {
                _ordered[node] = true;
                _order.Add(node);
                _path.RemoveAt(_path.Count - 1);
            }
            else if (_visited[predecessor])
            {
                int cycleStart = _path.IndexOf(predecessor);
                return [.. _path[cycleStart..]];
            }
            else
            {
                _path.Add(predecessor);
            }
        }

        return null;
    }

    private int NextUnorderedPredecessor(int node)
    {
        int[] predecessors = _after[node];
        if (_orderedLists.Contains(predecessors))
        {
            return None;
        }

        while (_cursors[node] < predecessors.Length)
        {
            int predecessor = predecessors[_cursors[node]];
            _cursors[node]++;
            if (!_ordered[predecessor])
            {
                return predecessor;
            }
        }

        _orderedLists.Add(predecessors);
        return None;
    }
}
