namespace Winnow.Covering;

/// <summary>Weighted set cover: choose sets so that every item is in one, at the least cost.</summary>
/// <param name="Costs">Each set's cost, from 0.</param>
/// <param name="Sets">Each set's items, without repeats. Every item is in some set.</param>
/// <param name="ItemCount">How many items there are.</param>
internal sealed record CoverProblem(long[] Costs, int[][] Sets, int ItemCount)
{
    /// <summary>For each item, the sets that hold it, ascending.</summary>
    public int[][] Holders { get; } = Transpose(Sets, ItemCount);

    /// <summary>How many pairs there are of a set and an item in it.</summary>
    public long Size { get; } = Sets.Sum(set => (long)set.Length);

    public long CostOf(IEnumerable<int> sets) => sets.Sum(set => Costs[set]);

    private static int[][] Transpose(int[][] sets, int itemCount)
    {
        int[] counts = new int[itemCount];
        foreach (int[] items in sets)
        {
            foreach (int item in items)
            {
                counts[item]++;
            }
        }

        int[][] holders = Array.ConvertAll(counts, count => new int[count]);
        int[] filled = new int[itemCount];
        for (int set = 0; set < sets.Length; set++)
        {
            foreach (int item in sets[set])
            {
                holders[item][filled[item]] = set;
                filled[item]++;
            }
        }

        return holders;
    }
}
