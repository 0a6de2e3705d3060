namespace Winnow.Scheduling;

/// <summary>Orders things that must follow each other.</summary>
internal static class Precedence
{
    /// <summary>An order in which each comes after its predecessors, or else a cycle, each member of which follows the next.</summary>
    public static (List<int> Order, int[]? Cycle) Sort(IReadOnlyList<int[]> after)
    {
        var order = new List<int>(after.Count);
        var done = new HashSet<int[]>();
        bool[] entered = new bool[after.Count];
        bool[] left = new bool[after.Count];
        var path = new Stack<(int Node, int Next)>();
        for (int root = 0; root < after.Count; root++)
        {
            for (path.Push((root, 0)); path.TryPop(out (int Node, int Next) at) && !left[at.Node]; )
            {
                entered[at.Node] = true;
                int[] earlier = after[at.Node];
                int next = done.Contains(earlier) ? -1 : Array.FindIndex(earlier, at.Next, node => !left[node]);
                if (next < 0)
                {
                    done.Add(earlier);
                    left[at.Node] = true;
                    order.Add(at.Node);
                    continue;
                }

                path.Push((at.Node, next + 1));
                if (entered[earlier[next]])
                {
                    return (
                        order,
                        [.. path.Select(step => step.Node).Reverse().SkipWhile(node => node != earlier[next])]
                    );
                }

                path.Push((earlier[next], 0));
            }
        }

        return (order, null);
    }
}
