namespace Winnow.Scheduling.Bounds;

/// <summary>Lower bounds from adding up work that has nowhere else to go.</summary>
internal static class LoadBounds
{
    /// <summary>Comparing every set of agents with every other is quadratic, so only the busiest sets are.</summary>
    private const int MostAgentSets = 200;

    public static Bound Of(ScheduleProblem problem)
    {
        Job[] jobs = problem.Jobs;
        long[] ends = EarliestEnds(jobs);
        int last = Array.IndexOf(ends, ends.Max());
        var bound = new Bound(ends[last], ends[last] > jobs[last].Duration ? BottleneckKind.Chain : BottleneckKind.Test, [last]);
        ILookup<int, long> users = jobs.SelectMany(job => job.Resources, (job, resource) => (resource, job.Duration)).ToLookup(use => use.resource, use => use.Duration);
        foreach (IGrouping<int, long> resource in users)
        {
            bound = bound.Or(new Bound(Packed([.. resource], problem.Capacities[resource.Key]), BottleneckKind.Resource, [resource.Key]));
        }

        // For agents, a cohort is one long job.
        ILookup<int[], long> work = jobs.Where(job => job.Cohort == 0).Select(job => (job.Agents, job.Duration))
            .Concat(jobs.Where(job => job.Cohort > 0).GroupBy(job => job.Cohort).Select(cohort => (cohort.First().Agents, Duration: cohort.Sum(job => job.Duration))))
            .ToLookup(job => job.Agents, job => job.Duration);
        IGrouping<int[], long>[] busiest = [.. work.OrderByDescending(set => set.Sum() / set.Key.Length).Take(MostAgentSets)];
        foreach (int[] agents in busiest.Select(set => set.Key).Where(agents => agents.Length < problem.AgentCount))
        {
            HashSet<int> members = [.. agents];
            bound = bound.Or(new Bound(Packed([.. busiest.Where(set => set.Key.All(members.Contains)).SelectMany(set => set)], agents.Length), BottleneckKind.Agents, agents));
        }

        int[] usable = [.. work.SelectMany(set => set.Key).Distinct().Order()];
        return bound.Or(new Bound(Packed([.. work.SelectMany(set => set)], usable.Length), BottleneckKind.Agents, usable));
    }

    /// <summary>When each job would end if nothing but its predecessors held it up.</summary>
    public static long[] EarliestEnds(Job[] jobs)
    {
        long[] ends = Array.ConvertAll(jobs, job => job.Duration);
        var ready = new Dictionary<int[], long>();
        foreach (int job in Array.Exists(jobs, job => job.After.Length > 0) ? Precedence.Sort([.. jobs.Select(job => job.After)]).Order : [])
        {
            int[] after = jobs[job].After;
            ends[job] += after.Length == 0 ? 0 : ready.TryGetValue(after, out long time) ? time : ready[after] = after.Max(earlier => ends[earlier]);
        }

        return ends;
    }

    /// <summary>The mean load of some lanes; or, as one lane takes k + 1 of the longest k x lanes + 1 jobs, the least that those could be.</summary>
    private static long Packed(long[] durations, int lanes)
    {
        Array.Sort(durations);
        long[] sums = new long[durations.Length + 1];
        for (int i = 0; i < durations.Length; i++)
        {
            sums[i + 1] = sums[i] + durations[^(i + 1)];
        }

        long bound = (sums[^1] + lanes - 1) / lanes;
        for (long k = 0, taken = 1; taken <= durations.Length; k++, taken += lanes)
        {
            bound = Math.Max(bound, sums[taken] - sums[taken - k - 1]);
        }

        return bound;
    }
}
