using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Postgres;

/// <summary>
/// Makes the end of a shared plan fine-grained, so that agents finish together however wrong the estimates were. As in
/// guided self-scheduling, batches shrink as the end nears; and long tests do not come last. Times are microseconds.
/// </summary>
internal sealed class BatchSlicer(long end)
{
    /// <summary>A slice is at least this many times as long as the start-up that it costs.</summary>
    private const int LeastStartups = 30;

    /// <summary>A slice is at least one part in this many of the run.</summary>
    private const int MostSlicesOfRun = 100;

    /// <summary>A slice takes one part in this many of the time that remains.</summary>
    private const int SlicesOfRemainder = 4;

    /// <summary>A bundle takes at most one part in this many of the time that remains.</summary>
    private const int BundlesOfRemainder = 6;

    /// <summary>Long beside a claim, and short enough to be no loss when an agent dies.</summary>
    private const long LongestBundle = 2 * Micros.PerSecond;

    // The lead, in which urgency decides the order, is from a fiftieth to a quarter of the run.
    private const int ShortestLeadDivisor = 50;
    private const int LongestLeadDivisor = 4;

    public static Workload Slice(Workload workload)
    {
        if (workload.Lab.Agents.Count == 1)
        {
            return workload;
        }

        var slicer = new BatchSlicer(end: workload.Batches.Select(batch => batch.End).DefaultIfEmpty().Max());
        IEnumerable<Batch> sliced = workload
            .Batches.SelectMany(slicer.Split)
            .GroupBy(batch => batch.Agent)
            .SelectMany(own => slicer.Bundle(slicer.PutLongFirst([.. own])));
        return workload with { Batches = [.. sliced.OrderBy(batch => batch.Start)] };
    }

    private static bool MayBeBundled(Batch batch) =>
        batch.Tests[0] is { Group: null, HasUnit: false, Guessed: false, Demand.Resources: [] };

    private IEnumerable<Batch> Split(Batch batch)
    {
        Block[] blocks = Block.Of(batch.Tests);
        if (!batch.Risky)
        {
            Array.Sort(blocks, Block.CompareUsual);
        }

        bool staysWhole = batch.Demand.Cohort > 0 || batch.Tests[0].Place?.Group.KeepsPlace == true;
        long least = Math.Max(LeastStartups * batch.Startup, end / MostSlicesOfRun);
        long start = batch.Start;
        int first = 0;
        while (first < blocks.Length)
        {
            long wanted = Math.Max(least, (end - start) / SlicesOfRemainder);
            long length = blocks[first].Duration;
            int next = first + 1;
            while (next < blocks.Length)
            {
                bool stillShort = length + (blocks[next].Duration / 2) < wanted;
                bool restIsTooShort = batch.End - start - length < least / 2;
                if (!stillShort && !restIsTooShort && !staysWhole)
                {
                    break;
                }

                length += blocks[next].Duration;
                next++;
            }

            yield return batch with
            {
                Tests = Block.Join(blocks[first..next]),
                Start = start,
            };
            start += length;
            first = next;
        }
    }

    /// <summary>
    /// Reorders an agent's work after the lead, by when the likely failures have had their turn. The lead is shorter
    /// where a test is so long that it might otherwise end last.
    /// </summary>
    private IEnumerable<Batch> PutLongFirst(Batch[] own)
    {
        // The longest batch should be over by half-time, even if it takes half as long again as expected.
        long longestIfLate = 3 * own.Max(batch => batch.Duration) / 2;
        long lead = Math.Clamp((end / 2) - longestIfLate, end / ShortestLeadDivisor, end / LongestLeadDivisor);
        int kept = 1 + Array.FindLastIndex(own, MustKeepItsPlace);
        foreach (Batch batch in own[..kept])
        {
            yield return batch;
        }

        long start = kept < own.Length ? own[kept].Start : 0;
        foreach (Batch batch in own[kept..].OrderByDescending(batch => batch.Duration))
        {
            yield return batch with
            {
                Start = start,
            };
            start += batch.Duration;
        }

        bool MustKeepItsPlace(Batch batch) =>
            batch.End <= lead || batch.Risky || batch.Demand is not { Resources: [], After: [] };
    }

    /// <summary>Joins quick tests that are each started on their own, so that they share a claim.</summary>
    private List<Batch> Bundle(IEnumerable<Batch> own)
    {
        var bundles = new List<Batch>();
        foreach (Batch batch in own)
        {
            if (bundles is [.., Batch last] && FitTogether(last, batch))
            {
                bundles[^1] = last with { Tests = [.. last.Tests, .. batch.Tests] };
            }
            else
            {
                bundles.Add(batch);
            }
        }

        return bundles;
    }

    private bool FitTogether(Batch bundle, Batch next)
    {
        long longest = Math.Min(LongestBundle, (end - bundle.Start) / BundlesOfRemainder);
        return MayBeBundled(bundle)
            && MayBeBundled(next)
            && bundle.Demand == next.Demand
            && bundle.Duration + next.Duration <= longest;
    }
}
