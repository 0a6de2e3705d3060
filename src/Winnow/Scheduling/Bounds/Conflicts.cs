using System.Numerics;
using Google.OrTools.LinearSolver;

namespace Winnow.Scheduling.Bounds;

/// <summary>Lower bounds from jobs that cannot overlap because they share exclusive resources. Jobs with the same resources count as one.</summary>
internal sealed class Conflicts
{
    private const int MostResourcesRelaxed = 16;

    /// <summary>The resource behind each bit of a mask.</summary>
    private readonly int[] _resources;
    private readonly (ulong Mask, long Work)[] _kinds;
    private long _heaviest;
    private ulong _heaviestMask;
    private long _stepsLeft;

    /// <summary>Looks at the 64 busiest exclusive resources. Leaving others out only weakens the bounds.</summary>
    public Conflicts(ScheduleProblem problem)
    {
        long[] loads = new long[problem.Capacities.Length];
        Array.ForEach(problem.Jobs, job => Array.ForEach(job.Resources, resource => loads[resource] += job.Duration));
        if (loads.Length == 0)
        {
            // Most plans have no resources, and compiling the code below would take longer than they do.
            (_resources, _kinds, Masks) = ([], [], new ulong[problem.Jobs.Length]);
            return;
        }

        _resources =
        [
            .. Enumerable
                .Range(0, loads.Length)
                .Where(r => problem.Capacities[r] == 1 && loads[r] > 0)
                .OrderByDescending(r => loads[r])
                .Take(64),
        ];
        ulong[] bits = new ulong[loads.Length];
        Array.ForEach([.. Enumerable.Range(0, _resources.Length)], bit => bits[_resources[bit]] = 1ul << bit);
        Masks = Array.ConvertAll(problem.Jobs, job =>
            job.Resources.Aggregate(0ul, (mask, resource) => mask | bits[resource])
        );
        _kinds =
        [
            .. Masks
                .Zip(problem.Jobs)
                .Where(job => job.First != 0)
                .GroupBy(job => job.First)
                .Select(kind => (kind.Key, kind.Sum(job => job.Second.Duration))),
        ];
    }

    /// <summary>Each job's exclusive resources, a bit each.</summary>
    public ulong[] Masks { get; }

    /// <summary>The longest set of jobs of which every two conflict: a maximum-weight clique, by branch and bound within some work.</summary>
    public Bound Clique(long steps = 20_000_000)
    {
        (ulong Mask, long Work)[] kinds =
        [
            .. _kinds.OrderByDescending(kind => BitOperations.PopCount(kind.Mask)).ThenByDescending(kind => kind.Work),
        ];
        _stepsLeft = steps;
        Greedy(kinds);
        if (kinds.Length <= 2000)
        {
            Branch(kinds, 0, 0);
        }

        return new Bound(_heaviest, BottleneckKind.Conflicts, Named(_heaviestMask));
    }

    /// <summary>
    /// The shortest schedule if jobs could be interrupted: a linear program over the sets of jobs that can run together,
    /// whose columns are generated as needed. Null where there are too many resources to price them exactly.
    /// </summary>
    public Bound? Relaxation()
    {
        if (_resources.Length is < 3 or > MostResourcesRelaxed || _kinds.Length > 1000)
        {
            return null;
        }

        using Solver lp = Solver.CreateSolver("GLOP");
        double scale = Math.Max(1, _kinds.Max(kind => kind.Work));
        Constraint[] rows = Array.ConvertAll(_kinds, kind =>
            lp.MakeConstraint(kind.Work / scale, double.PositiveInfinity)
        );
        void AddColumn(IEnumerable<int> members)
        {
            Variable time = lp.MakeNumVar(0, double.PositiveInfinity, "");
            lp.Objective().SetCoefficient(time, 1);
            members.ToList().ForEach(kind => rows[kind].SetCoefficient(time, 1));
        }

        Array.ForEach([.. Enumerable.Range(0, rows.Length)], kind => AddColumn([kind]));
        double bound = 0;
        for (int round = 0; round < 300 && lp.Solve() == Solver.ResultStatus.OPTIMAL; round++)
        {
            double[] prices = Array.ConvertAll(rows, row => Math.Max(0, row.DualValue()));
            List<(double Price, List<int> Members)> sets = DearestSets(prices);

            // Scaled down until no set costs more than 1, any prices give a true bound, whatever the solver's rounding.
            bound = Math.Max(
                bound,
                _kinds.Select((kind, k) => kind.Work * prices[k]).Sum() / Math.Max(1, sets.Max(set => set.Price))
            );
            if (sets.RemoveAll(set => set.Price <= 1 + 1e-9) == _kinds.Length)
            {
                break;
            }

            sets.OrderByDescending(set => set.Price).Take(30).ToList().ForEach(set => AddColumn(set.Members));
        }

        return new Bound((long)Math.Ceiling(bound * (1 - 1e-11)), BottleneckKind.Conflicts, Named(ulong.MaxValue));
    }

    private int[] Named(ulong mask) => [.. _resources.Where((_, bit) => (mask >> bit & 1) == 1).Order()];

    /// <summary>For each kind, the dearest set of jobs that can run beside it, by dynamic programming over sets of resources.</summary>
    private List<(double Price, List<int> Members)> DearestSets(double[] prices)
    {
        int all = (1 << _resources.Length) - 1;
        ILookup<int, int> byLowest = Enumerable
            .Range(0, _kinds.Length)
            .Where(k => prices[k] > 0)
            .ToLookup(k => BitOperations.TrailingZeroCount(_kinds[k].Mask));
        var best = new (double Price, int Kind)[all + 1];
        for (int free = 1; free <= all; free++)
        {
            best[free] = (best[free & (free - 1)].Price, -1);
            foreach (int k in byLowest[BitOperations.TrailingZeroCount(free)])
            {
                int mask = (int)_kinds[k].Mask;
                best[free] =
                    (mask & ~free) == 0 && prices[k] + best[free & ~mask].Price > best[free].Price
                        ? (prices[k] + best[free & ~mask].Price, k)
                        : best[free];
            }
        }

        return
        [
            .. _kinds.Select(
                (kind, first) =>
                {
                    List<int> members = [first];
                    for (
                        int free = all & ~(int)kind.Mask;
                        free != 0;
                        free = best[free].Kind < 0 ? free & (free - 1) : free & ~(int)_kinds[best[free].Kind].Mask
                    )
                    {
                        members.AddRange(best[free].Kind < 0 ? [] : [best[free].Kind]);
                    }

                    return (members.Sum(k => prices[k]), members);
                }
            ),
        ];
    }

    /// <summary>Takes each kind that conflicts with all taken before it. Those with most resources conflict most, so they come first.</summary>
    private void Greedy((ulong Mask, long Work)[] kinds)
    {
        var taken = new List<ulong>();
        (long work, ulong all) = (0, 0);
        foreach ((ulong mask, long more) in kinds)
        {
            // Two sets that together hold more resources than there are must share one.
            int other = taken.Count - 1;
            while (
                other >= 0
                && (taken[other] & mask) != 0
                && BitOperations.PopCount(taken[other]) + BitOperations.PopCount(mask) <= _resources.Length
            )
            {
                other--;
            }

            if (other < 0 || (taken[other] & mask) != 0)
            {
                taken.Add(mask);
                (work, all) = (work + more, all | mask);
            }
        }

        (_heaviest, _heaviestMask) = (work, all);
    }

    private void Branch((ulong Mask, long Work)[] open, long work, ulong mask)
    {
        while ((_stepsLeft -= (long)open.Length * open.Length) > 0)
        {
            // A kind that conflicts with all the others belongs to the best clique. Of the rest, branch on the one with most rivals.
            long[] rivals = Array.ConvertAll(open, kind => Rivals(open, kind.Mask));
            (work, mask) = open.Where((_, i) => rivals[i] == 0)
                .Aggregate((work, mask), (sum, kind) => (sum.work + kind.Work, sum.mask | kind.Mask));
            (ulong Mask, long Work) pivot = open.Length > 0 ? open[Array.IndexOf(rivals, rivals.Max())] : default;
            open = [.. open.Where((_, i) => rivals[i] > 0)];
            (_heaviest, _heaviestMask) = work > _heaviest ? (work, mask) : (_heaviest, _heaviestMask);
            if (work + MostLeft(open) <= _heaviest)
            {
                return;
            }

            Branch([.. open.Where(kind => kind != pivot)], work, mask);
            (open, work, mask) = (
                [.. open.Where(kind => kind != pivot && (kind.Mask & pivot.Mask) != 0)],
                work + pivot.Work,
                mask | pivot.Mask
            );
        }
    }

    private static long Rivals((ulong Mask, long Work)[] kinds, ulong mask)
    {
        long work = 0;
        foreach ((ulong other, long more) in kinds)
        {
            work += (other & mask) == 0 ? more + 1 : 0;
        }

        return work;
    }

    /// <summary>No clique is longer than any schedule of its candidates, here a quick one that interrupts jobs.</summary>
    private static long MostLeft((ulong Mask, long Work)[] kinds)
    {
        long[] left = Array.ConvertAll(kinds, kind => kind.Work);
        var together = new List<int>();
        long total = 0;
        for (int first = 0; first < kinds.Length; first += left[first] == 0 ? 1 : 0)
        {
            (ulong held, long time) = (0, left[first]);
            together.Clear();
            for (int k = first; k < kinds.Length && time > 0; k++)
            {
                if (left[k] > 0 && (kinds[k].Mask & held) == 0)
                {
                    (held, time) = (held | kinds[k].Mask, Math.Min(time, left[k]));
                    together.Add(k);
                }
            }

            together.ForEach(k => left[k] -= time);
            total += time;
        }

        return total;
    }
}
