using System.Numerics;

namespace Winnow.Scheduling.Bounds;

/// <summary>
/// Jobs of which every two conflict must run one after another, so their total duration is a lower bound. The longest
/// such set is a maximum-weight clique of job classes. A greedy clique comes first, and then branch and bound within
/// some work. Any clique gives a true bound, so the search may stop early.
/// </summary>
internal sealed class CliqueBound
{
    /// <summary>How many pairs of classes branch and bound may compare.</summary>
    private const long MostComparisons = 20_000_000;

    /// <summary>With more classes than this, the greedy clique stands.</summary>
    private const int MostClassesBranched = 2000;

    private Clique _heaviest;
    private long _comparisonsLeft = MostComparisons;

    private CliqueBound(Clique first) => _heaviest = first;

    public static Bound Of(Conflicts conflicts)
    {
        // Those with most resources conflict most, so they come first.
        JobClass[] classes =
        [
            .. conflicts
                .Classes.OrderByDescending(jobClass => BitOperations.PopCount(jobClass.Mask))
                .ThenByDescending(jobClass => jobClass.Work),
        ];
        var search = new CliqueBound(GreedyClique(classes, conflicts.ResourceCount));
        if (classes.Length <= MostClassesBranched)
        {
            search.Branch(Clique.Empty, classes);
        }

        Clique heaviest = search._heaviest;
        return new Bound(heaviest.Work, BottleneckKind.Conflicts, conflicts.ResourcesOf(heaviest.Resources));
    }

    /// <summary>Takes each class that conflicts with all taken before it.</summary>
    private static Clique GreedyClique(JobClass[] mostResourcesFirst, int resourceCount)
    {
        Clique clique = Clique.Empty;
        var taken = new List<ulong>();
        foreach (JobClass candidate in mostResourcesFirst)
        {
            if (ConflictsWithAll(candidate, taken, resourceCount))
            {
                taken.Add(candidate.Mask);
                clique = clique.With(candidate);
            }
        }

        return clique;
    }

    private static bool ConflictsWithAll(JobClass candidate, List<ulong> mostResourcesFirst, int resourceCount)
    {
        for (int i = mostResourcesFirst.Count - 1; i >= 0; i--)
        {
            ulong other = mostResourcesFirst[i];
            if (!candidate.ConflictsWith(other))
            {
                return false;
            }

            // Two sets that together hold more resources than there are must share one. Earlier sets are no smaller.
            if (BitOperations.PopCount(other) + BitOperations.PopCount(candidate.Mask) > resourceCount)
            {
                return true;
            }
        }

        return true;
    }

    /// <summary>
    /// Looks for the heaviest way to extend a clique by candidates that each conflict with all of it.
    /// </summary>
    private void Branch(Clique clique, JobClass[] candidates)
    {
        while (true)
        {
            _comparisonsLeft -= (long)candidates.Length * candidates.Length;
            if (_comparisonsLeft <= 0)
            {
                return;
            }

            // A class that conflicts with all the others belongs to the best clique.
            long[] excluded = ExcludedWeights(candidates);
            for (int i = 0; i < candidates.Length; i++)
            {
                if (excluded[i] == 0)
                {
                    clique = clique.With(candidates[i]);
                }
            }

            if (clique.Work > _heaviest.Work)
            {
                _heaviest = clique;
            }

            JobClass[] undecided = [.. candidates.Where((_, i) => excluded[i] > 0)];
            if (clique.Work + UpperBound(undecided) <= _heaviest.Work)
            {
                return;
            }

            // Branch on the class that excludes most: first without it, and then, in the next round, with it.
            JobClass pivot = candidates[Array.IndexOf(excluded, excluded.Max())];
            JobClass[] others = [.. undecided.Where(other => other.Mask != pivot.Mask)];
            Branch(clique, others);
            clique = clique.With(pivot);
            candidates = [.. others.Where(other => other.ConflictsWith(pivot.Mask))];
        }
    }

    /// <summary>
    /// For each class, the work of those that cannot be in a clique with it. Each of them adds 1 more, so that 0 means
    /// none even where some have no work.
    /// </summary>
    private static long[] ExcludedWeights(JobClass[] classes)
    {
        long[] weights = new long[classes.Length];
        for (int i = 0; i < classes.Length; i++)
        {
            ulong mask = classes[i].Mask;
            long weight = 0;
            foreach (JobClass other in classes)
            {
                if (!other.ConflictsWith(mask))
                {
                    weight += other.Work + 1;
                }
            }

            weights[i] = weight;
        }

        return weights;
    }

    /// <summary>
    /// No clique is longer than any schedule of its candidates, here a quick one that interrupts jobs.
    /// </summary>
    private static long UpperBound(JobClass[] classes)
    {
        long[] workLeft = Array.ConvertAll(classes, jobClass => jobClass.Work);
        var running = new List<int>();
        long makespan = 0;
        for (int first = 0; first < classes.Length; first++)
        {
            while (workLeft[first] > 0)
            {
                makespan += RunTogether(classes, first, workLeft, running);
            }
        }

        return makespan;
    }

    /// <summary>
    /// Runs a class, and each later one that fits beside it, until one of them is done. Returns how long that takes.
    /// </summary>
    private static long RunTogether(JobClass[] classes, int first, long[] workLeft, List<int> running)
    {
        ulong held = 0;
        long time = workLeft[first];
        running.Clear();
        for (int i = first; i < classes.Length; i++)
        {
            if (workLeft[i] > 0 && !classes[i].ConflictsWith(held))
            {
                held |= classes[i].Mask;
                time = Math.Min(time, workLeft[i]);
                running.Add(i);
            }
        }

        foreach (int i in running)
        {
            workLeft[i] -= time;
        }

        return time;
    }

    /// <param name="Work">The total duration of its classes.</param>
    /// <param name="Resources">A mask of all that they hold.</param>
    private readonly record struct Clique(long Work, ulong Resources)
    {
        public static Clique Empty => new(0, 0);

        public Clique With(JobClass member) => new(Work + member.Work, Resources | member.Mask);
    }
}
