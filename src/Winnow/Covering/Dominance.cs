namespace Winnow.Covering;

/// <summary>
/// Finds the items and sets that a cover problem can do without, until its steps run out. Both tests ask whether one
/// list lies within another. Any list that includes the first holds its rarest member, so only those are compared.
/// </summary>
internal sealed class Dominance(long steps)
{
    public long StepsLeft { get; private set; } = steps;

    public void Spend(long count) => StepsLeft -= count;

    /// <summary>Drops each item that is in every set that holds some other item: it is covered along with it.</summary>
    public void DropItems(CoverProblem problem, bool[] live)
    {
        bool[] isHolder = new bool[problem.Sets.Length];
        for (int item = 0; item < live.Length && StepsLeft > 0; item++)
        {
            if (!live[item])
            {
                continue;
            }

            int[] holders = problem.Holders[item];
            int smallestHolder = holders.MinBy(set => problem.Sets[set].Length);
            Mark(isHolder, holders, true);
            foreach (int other in problem.Sets[smallestHolder])
            {
                StepsLeft--;
                if (other != item && live[other] && Includes(problem.Holders[other], isHolder, holders.Length))
                {
                    live[other] = false;
                }
            }

            Mark(isHolder, holders, false);
        }
    }

    /// <summary>Drops each set that lies within another that costs no more.</summary>
    public void DropSets(CoverProblem problem, bool[] live)
    {
        bool[] isInSet = new bool[problem.ItemCount];
        for (int set = 0; set < live.Length && StepsLeft > 0; set++)
        {
            if (!live[set])
            {
                continue;
            }

            int[] items = problem.Sets[set];
            int rarestItem = items.MinBy(item => problem.Holders[item].Length);
            Mark(isInSet, items, true);
            foreach (int other in problem.Holders[rarestItem])
            {
                StepsLeft--;
                if (other == set || !live[other] || !live[set])
                {
                    continue;
                }

                if (Includes(problem.Sets[other], isInSet, items.Length) && problem.Costs[other] <= problem.Costs[set])
                {
                    live[set] = false;
                }
            }

            Mark(isInSet, items, false);
        }
    }

    private static void Mark(bool[] marks, int[] members, bool value)
    {
        foreach (int member in members)
        {
            marks[member] = value;
        }
    }

    /// <summary>Whether the list has all marked members. Each member that is looked at takes a step.</summary>
    private bool Includes(int[] list, bool[] marks, int markedCount)
    {
        // A list that has them all has exactly this many others, so one more settles it.
        int othersLeft = list.Length - markedCount;
        int seen = 0;
        while (seen < list.Length && othersLeft >= 0)
        {
            if (!marks[list[seen]])
            {
                othersLeft--;
            }

            seen++;
        }

        StepsLeft -= seen;
        return othersLeft >= 0;
    }
}
