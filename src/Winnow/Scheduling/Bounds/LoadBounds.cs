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
        var bound = new Bound(
            ends[last],
            ends[last] > jobs[last].Duration ? BottleneckKind.Chain : BottleneckKind.Test,
            [last]
        );
        var users = new List<Job>?[problem.Capacities.Length];
        Array.ForEach(jobs, job => Array.ForEach(job.Resources, resource => (users[resource] ??= []).Add(job)));
        for (int resource = 0; resource < users.Length; resource++)
        {
            bound = users[resource] is { } own
                ? bound.Or(new Bound(Packed(own, problem.Capacities[resource]), BottleneckKind.Resource, [resource]))
                : bound;
        }

        // For agents, a cohort is one long job.
        Job[] whole = !Array.Exists(jobs, job => job.Cohort > 0)
            ? jobs
            :
            [
                .. jobs.Where(job => job.Cohort == 0),
                .. jobs.Where(job => job.Cohort > 0)
                    .GroupBy(job => job.Cohort)
                    .Select(cohort => cohort.First() with { Duration = cohort.Sum(job => job.Duration) }),
            ];
        ILookup<int[], Job> work = whole.ToLookup(job => job.Agents);
        IGrouping<int[], Job>[] busiest =
            work.Count == 1
                ? []
                : [.. work.OrderByDescending(set => set.Sum(job => job.Duration) / set.Key.Length).Take(MostAgentSets)];
        foreach (int[] agents in busiest.Select(set => set.Key).Where(agents => agents.Length < problem.AgentCount))
        {
            HashSet<int> members = [.. agents];
            bound = bound.Or(
                new Bound(
                    Packed(busiest.Where(set => set.Key.All(members.Contains)).SelectMany(set => set), agents.Length),
                    BottleneckKind.Agents,
                    agents
                )
            );
        }

        int[] usable = work.Count == 1 ? whole[0].Agents : [.. work.SelectMany(set => set.Key).Distinct().Order()];
        return bound.Or(new Bound(Packed(whole, usable.Length), BottleneckKind.Agents, usable));
    }

    /// <summary>When each job would end if nothing but its predecessors held it up.</summary>
    public static long[] EarliestEnds(Job[] jobs)
    {
        long[] ends = Array.ConvertAll(jobs, job => job.Duration);
        var ready = new Dictionary<int[], long>();
        foreach (
            int job in Array.Exists(jobs, job => job.After.Length > 0)
                ? Precedence.Sort([.. jobs.Select(job => job.After)]).Order
                : []
        )
        {
            int[] after = jobs[job].After;
            ends[job] +=
                after.Length == 0 ? 0
                : ready.TryGetValue(after, out long time) ? time
                : ready[after] = after.Max(earlier => ends[earlier]);
        }

        return ends;
    }

    /// <summary>The mean load of some lanes; or, as one lane takes k + 1 of the longest k x lanes + 1 jobs, the least that those could be.</summary>
    private static long Packed(IEnumerable<Job> jobs, int lanes)
    {
        long[] durations = Array.ConvertAll([.. jobs], job => job.Duration);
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
