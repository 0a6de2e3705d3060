namespace Winnow.Covering;

/// <summary>A smaller problem with the same optimum, and the way back from its covers.</summary>
/// <param name="Problem">What is left to decide.</param>
/// <param name="Originals">The original number of each of its sets.</param>
/// <param name="Taken">Original sets that every cover of it is completed by.</param>
internal sealed record Reduction(CoverProblem Problem, int[] Originals, int[] Taken)
{
    /// <summary>
    /// How many comparisons the tests of dominance may take in all. Passes that only take sets may then go on for as
    /// many steps again.
    /// </summary>
    private const long MostSteps = 150_000_000;

    /// <summary>What a pass counts for rebuilding the problem, for each unit of its size.</summary>
    private const int RebuildStepsPerSize = 4;

    /// <summary>
    /// Takes sets that are free or an item's only holder, drops items that come with another item, and drops sets that
    /// lie within one no dearer, until nothing changes. Null if some item is in none of the allowed sets.
    /// </summary>
    public static Reduction? Of(CoverProblem problem, Func<int, bool> allowed)
    {
        int[] allSets = [.. Enumerable.Range(0, problem.Sets.Length)];
        bool[] liveSets = [.. allSets.Select(allowed)];
        bool coverable = Array.TrueForAll(problem.Holders, holders => Array.Exists(holders, set => liveSets[set]));
        if (!coverable)
        {
            return null;
        }

        var unreduced = new Reduction(problem, allSets, Taken: []);
        Reduction reduction = unreduced.Restrict(liveSets, AllLive(problem.ItemCount), taken: []);
        var dominance = new Dominance(MostSteps);
        while (true)
        {
            long sizeBefore = reduction.Problem.Size;
            reduction = reduction.ReduceOnce(dominance);
            dominance.Spend(RebuildStepsPerSize * sizeBefore);

            long size = reduction.Problem.Size;
            if (size == sizeBefore || size == 0 || dominance.StepsLeft < -MostSteps)
            {
                return reduction;
            }
        }
    }

    /// <summary>The original problem's cover, ascending, for a cover of the smaller one.</summary>
    public int[] Restore(IEnumerable<int> sets) => [.. sets.Select(set => Originals[set]).Concat(Taken).Order()];

    private static bool[] AllLive(int count)
    {
        bool[] live = new bool[count];
        Array.Fill(live, true);
        return live;
    }

    /// <summary>One pass: takes the forced and free sets, or if there are none drops what is dominated.</summary>
    private Reduction ReduceOnce(Dominance dominance)
    {
        bool[] liveSets = AllLive(Problem.Sets.Length);
        bool[] liveItems = AllLive(Problem.ItemCount);
        int[] taken = ForcedOrFreeSets();
        foreach (int set in taken)
        {
            liveSets[set] = false;
            foreach (int item in Problem.Sets[set])
            {
                liveItems[item] = false;
            }
        }

        if (taken.Length == 0)
        {
            dominance.DropItems(Problem, liveItems);
            dominance.DropSets(Problem, liveSets);
        }

        return Restrict(liveSets, liveItems, taken);
    }

    private int[] ForcedOrFreeSets()
    {
        IEnumerable<int> forced = Problem.Holders.Where(holders => holders.Length == 1).Select(holders => holders[0]);
        IEnumerable<int> free = Enumerable.Range(0, Problem.Sets.Length).Where(set => Problem.Costs[set] == 0);
        return [.. forced.Union(free)];
    }

    /// <summary>Keeps the live items, and the live sets that hold one of them, and numbers both anew.</summary>
    private Reduction Restrict(bool[] liveSets, bool[] liveItems, int[] taken)
    {
        int[] newNumbers = new int[liveItems.Length];
        int itemCount = 0;
        for (int item = 0; item < liveItems.Length; item++)
        {
            if (liveItems[item])
            {
                newNumbers[item] = itemCount;
                itemCount++;
            }
        }

        bool IsLive(int item) => liveItems[item];
        bool IsKept(int set) => liveSets[set] && Array.Exists(Problem.Sets[set], IsLive);
        int[] NewItemsOf(int set)
        {
            int[] items = Array.FindAll(Problem.Sets[set], IsLive);
            return Array.ConvertAll(items, item => newNumbers[item]);
        }

        int[] kept = [.. Enumerable.Range(0, liveSets.Length).Where(IsKept)];
        long[] costs = Array.ConvertAll(kept, set => Problem.Costs[set]);
        int[][] sets = Array.ConvertAll(kept, NewItemsOf);
        return new Reduction(
            new CoverProblem(costs, sets, itemCount),
            Originals: Array.ConvertAll(kept, set => Originals[set]),
            Taken: [.. Taken, .. taken.Select(set => Originals[set])]
        );
    }
}
