namespace Winnow.Covering;

/// <summary>Weighted set cover: choose sets so that every item is in one, at the least cost.</summary>
/// <param name="Costs">Each set's cost, from 0.</param>
/// <param name="Sets">Each set's items, without repeats. Every item is in some set.</param>
/// <param name="ItemCount">How many items there are.</param>
internal sealed record CoverProblem(long[] Costs, int[][] Sets, int ItemCount)
{
    /// <summary>For each item, the sets that hold it, ascending.</summary>
    public int[][] Holders { get; } = Transpose(Sets, ItemCount);

    public long Size { get; } = Sets.Sum(set => (long)set.Length);

    public long CostOf(IEnumerable<int> sets) => sets.Sum(set => Costs[set]);

    private static int[][] Transpose(int[][] sets, int items)
    {
        int[] counts = new int[items];
        foreach (int[] set in sets)
        {
            Array.ForEach(set, item => counts[item]++);
        }

        int[][] holders = Array.ConvertAll(counts, count => new int[count]);
        for (int set = sets.Length - 1; set >= 0; set--)
        {
            foreach (int item in sets[set])
            {
                holders[item][--counts[item]] = set;
            }
        }

        return holders;
    }
}

/// <summary>The chosen sets, ascending, and a cost that no cover can beat.</summary>
internal sealed record Cover(int[] Sets, long Cost, long LowerBound)
{
    public bool Optimal => Cost == LowerBound;
}
