namespace Winnow.Covering;

/// <summary>A smaller problem with the same optimum, and the way back from its covers.</summary>
/// <param name="Problem">What is left to decide.</param>
/// <param name="Originals">The original number of each of its sets.</param>
/// <param name="Taken">Original sets that every cover of it is completed by.</param>
internal sealed record Reduction(CoverProblem Problem, int[] Originals, int[] Taken)
{
    /// <summary>How many comparisons the tests of dominance may take in all.</summary>
    private const long MostSteps = 150_000_000;

    public int[] Restore(IEnumerable<int> sets) => [.. sets.Select(set => Originals[set]).Concat(Taken).Order()];

    /// <summary>
    /// Takes sets that are free or an item's only holder, drops items that come with another item, and drops sets that
    /// lie within one no dearer, until nothing changes. Null if leaving out the unwanted sets leaves an item bare.
    /// </summary>
    public static Reduction? Of(CoverProblem problem, Func<int, bool> wanted)
    {
        bool[] sets = [.. Enumerable.Range(0, problem.Sets.Length).Select(wanted)];
        if (!Array.TrueForAll(problem.Holders, holders => Array.Exists(holders, set => sets[set])))
        {
            return null;
        }

        Reduction now = new Reduction(problem, [.. Enumerable.Range(0, sets.Length)], []).Keep(
            sets,
            [.. problem.Holders.Select(_ => true)],
            []
        );
        for (long steps = MostSteps; ; )
        {
            CoverProblem p = now.Problem;
            int[] taken =
            [
                .. p
                    .Holders.Where(holders => holders.Length == 1)
                    .Select(holders => holders[0])
                    .Union(Enumerable.Range(0, p.Sets.Length).Where(set => p.Costs[set] == 0)),
            ];
            (sets, bool[] items) = (Array.ConvertAll(p.Sets, _ => true), Array.ConvertAll(p.Holders, _ => true));
            foreach (int set in taken)
            {
                sets[set] = false;
                Array.ForEach(p.Sets[set], item => items[item] = false);
            }

            if (taken.Length == 0)
            {
                Inclusions(p.Holders, p.Sets, items, ref steps, (inner, outer) => items[outer] = false);
                Inclusions(p.Sets, p.Holders, sets, ref steps, (inner, outer) =>
                    sets[inner] &= p.Costs[outer] > p.Costs[inner]
                );
            }

            Reduction next = now.Keep(sets, items, taken);
            steps -= 4 * p.Size;
            if (next.Problem.Size == p.Size || next.Problem.Size == 0 || steps < -MostSteps)
            {
                return next;
            }

            now = next;
        }
    }

    /// <summary>Reports pairs of live lists of which the first lies within the second. Any such second holds the first's rarest member.</summary>
    private static void Inclusions(
        int[][] lists,
        int[][] containing,
        bool[] live,
        ref long steps,
        Action<int, int> found
    )
    {
        int[] marks = new int[containing.Length];
        for (int inner = 0; inner < lists.Length && steps > 0; inner++)
        {
            if (!live[inner])
            {
                continue;
            }

            Array.ForEach(lists[inner], member => marks[member] = inner + 1);
            foreach (int outer in containing[lists[inner].MinBy(member => containing[member].Length)])
            {
                int spare =
                    outer != inner && live[outer] && live[inner] ? lists[outer].Length - lists[inner].Length : -1;
                for (int i = 0; i < lists[outer].Length && spare >= 0; i++, steps--)
                {
                    spare -= marks[lists[outer][i]] == inner + 1 ? 0 : 1;
                }

                steps--;
                if (spare >= 0)
                {
                    found(inner, outer);
                }
            }
        }
    }

    private Reduction Keep(bool[] sets, bool[] items, int[] taken)
    {
        int count = 0;
        int[] numbers = Array.ConvertAll(items, live => live ? count++ : -1);
        int[] kept =
        [
            .. Enumerable
                .Range(0, sets.Length)
                .Where(set => sets[set] && Array.Exists(Problem.Sets[set], item => items[item])),
        ];
        return new Reduction(
            new CoverProblem(
                Array.ConvertAll(kept, set => Problem.Costs[set]),
                Array.ConvertAll(kept, set =>
                    Array.ConvertAll(Array.FindAll(Problem.Sets[set], item => items[item]), item => numbers[item])
                ),
                count
            ),
            Array.ConvertAll(kept, set => Originals[set]),
            [.. Taken, .. taken.Select(set => Originals[set])]
        );
    }
}
