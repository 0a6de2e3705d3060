namespace Winnow.Scheduling.Bounds;

/// <summary>
/// Lower bounds from adding up work that has nowhere else to go: along a chain of jobs, on a resource, or on a set of
/// agents.
/// </summary>
internal static class LoadBounds
{
    /// <summary>Comparing every set of agents with every other is quadratic, so only the busiest sets are.</summary>
    private const int MostAgentSets = 200;

    /// <summary>The highest of these bounds, and of equal ones the first in the order above.</summary>
    public static Bound Of(ScheduleProblem problem)
    {
        Bound bound = CriticalPathBound(problem.Jobs);
        bound = RaiseByResources(bound, problem);

        Job[] jobs = WithCohortsMerged(problem.Jobs);
        ILookup<int[], Job> jobsByAgents = jobs.ToLookup(job => job.Agents);
        if (jobsByAgents.Count == 1)
        {
            return bound.OrHigher(AgentsBound(jobs, jobs[0].Agents));
        }

        bound = RaiseByAgentSets(bound, jobsByAgents, problem.AgentCount);
        int[] usableAgents = [.. jobsByAgents.SelectMany(set => set.Key).Distinct().Order()];
        return bound.OrHigher(AgentsBound(jobs, usableAgents));
    }

    /// <summary>When each job would end if nothing but its predecessors held it up.</summary>
    public static long[] EarliestEnds(Job[] jobs)
    {
        long[] ends = Array.ConvertAll(jobs, job => job.Duration);
        if (!Array.Exists(jobs, job => job.After.Length > 0))
        {
            return ends;
        }

        // Jobs that share their list of predecessors are ready at the same time.
        var readyTimes = new Dictionary<int[], long>();
        int[][] predecessors = Array.ConvertAll(jobs, job => job.After);
        foreach (int job in Precedence.Sort(predecessors).Order)
        {
            int[] after = predecessors[job];
            if (after.Length == 0)
            {
                continue;
            }

            if (!readyTimes.TryGetValue(after, out long ready))
            {
                ready = after.Max(earlier => ends[earlier]);
                readyTimes[after] = ready;
            }

            ends[job] += ready;
        }

        return ends;
    }

    private static Bound CriticalPathBound(Job[] jobs)
    {
        long[] ends = EarliestEnds(jobs);
        int last = Array.IndexOf(ends, ends.Max());
        bool waits = ends[last] > jobs[last].Duration;
        return new Bound(ends[last], waits ? BottleneckKind.Chain : BottleneckKind.Test, [last]);
    }

    private static Bound RaiseByResources(Bound bound, ScheduleProblem problem)
    {
        var users = new List<Job>[problem.Capacities.Length];
        for (int resource = 0; resource < users.Length; resource++)
        {
            users[resource] = [];
        }

        foreach (Job job in problem.Jobs)
        {
            foreach (int resource in job.Resources)
            {
                users[resource].Add(job);
            }
        }

        for (int resource = 0; resource < users.Length; resource++)
        {
            if (users[resource].Count > 0)
            {
                long time = LeastMakespan(users[resource], problem.Capacities[resource]);
                bound = bound.OrHigher(new Bound(time, BottleneckKind.Resource, [resource]));
            }
        }

        return bound;
    }

    /// <summary>For agents, a cohort is one long job.</summary>
    private static Job[] WithCohortsMerged(Job[] jobs)
    {
        if (!Array.Exists(jobs, job => job.Cohort > 0))
        {
            return jobs;
        }

        IEnumerable<Job> singles = jobs.Where(job => job.Cohort == 0);
        IEnumerable<Job> cohorts = jobs.Where(job => job.Cohort > 0)
            .GroupBy(job => job.Cohort)
            .Select(cohort => cohort.First() with { Duration = cohort.Sum(job => job.Duration) });
        return [.. singles, .. cohorts];
    }

    /// <summary>A set of agents must run all the jobs that suit no agent outside it.</summary>
    private static Bound RaiseByAgentSets(Bound bound, ILookup<int[], Job> jobsByAgents, int agentCount)
    {
        IGrouping<int[], Job>[] busiestSets = [.. jobsByAgents.OrderByDescending(MeanLoad).Take(MostAgentSets)];
        foreach (IGrouping<int[], Job> set in busiestSets)
        {
            int[] agents = set.Key;
            if (agents.Length >= agentCount)
            {
                continue;
            }

            HashSet<int> members = [.. agents];
            IEnumerable<Job> confinedJobs = busiestSets
                .Where(subset => subset.Key.All(members.Contains))
                .SelectMany(subset => subset);
            bound = bound.OrHigher(AgentsBound(confinedJobs, agents));
        }

        return bound;
    }

    private static long MeanLoad(IGrouping<int[], Job> set) => set.Sum(job => job.Duration) / set.Key.Length;

    private static Bound AgentsBound(IEnumerable<Job> jobs, int[] agents) =>
        new(LeastMakespan(jobs, agents.Length), BottleneckKind.Agents, agents);

    /// <summary>
    /// A bound for jobs on identical machines. It is their mean load; or, as one machine takes k + 1 of the longest
    /// k x machines + 1 jobs, the least that those could be.
    /// </summary>
    private static long LeastMakespan(IEnumerable<Job> jobs, int machines)
    {
        long[] durations = Array.ConvertAll([.. jobs], job => job.Duration);
        int[] shortestFirst = Sorting.Order(durations);

        // At n, the total of the n longest jobs.
        long[] longestTotal = new long[durations.Length + 1];
        for (int n = 1; n <= durations.Length; n++)
        {
            longestTotal[n] = longestTotal[n - 1] + durations[shortestFirst[^n]];
        }

        long meanLoadRoundedUp = (longestTotal[^1] + machines - 1) / machines;
        long bound = meanLoadRoundedUp;
        for (long k = 0; k * machines < durations.Length; k++)
        {
            long longestCount = (k * machines) + 1;
            long shortestOfThem = longestTotal[longestCount] - longestTotal[longestCount - (k + 1)];
            bound = Math.Max(bound, shortestOfThem);
        }

        return bound;
    }
}
