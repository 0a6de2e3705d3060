using Winnow.Scheduling.Bounds;

namespace Winnow.Scheduling.Search;

/// <summary>
/// A priority rule: jobs with the most resources first, then those that end long chains or have few agents, then the
/// longest.
/// </summary>
internal static class HardestFirst
{
    /// <summary>The flexibility of a job that is longer than half the bound, whatever its agents.</summary>
    private const int LeastFlexible = 0;

    /// <summary>The flexibility of a job that suits every agent.</summary>
    private const int MostFlexible = int.MaxValue;

    /// <param name="problem">The problem.</param>
    /// <param name="bound">A lower bound on the makespan.</param>
    public static int[] Order(ScheduleProblem problem, long bound)
    {
        Job[] jobs = problem.Jobs;
        long[] earliestEnds = LoadBounds.EarliestEnds(jobs);
        long[] cohortWork = problem.CohortWork();
        int[] resourceCounts = new int[jobs.Length];
        int[] flexibilities = new int[jobs.Length];
        long[] lengths = new long[jobs.Length];
        for (int job = 0; job < jobs.Length; job++)
        {
            // A job is as long as the chain that it ends, or as its cohort.
            lengths[job] = Math.Max(earliestEnds[job], cohortWork[jobs[job].Cohort]);
            resourceCounts[job] = jobs[job].Resources.Length;
            flexibilities[job] = Flexibility(jobs[job], lengths[job], bound, problem.AgentCount);
        }

        int[] order = problem.JobNumbers();
        Array.Sort(order, Compare);
        return order;

        int Compare(int a, int b)
        {
            if (resourceCounts[a] != resourceCounts[b])
            {
                return resourceCounts[b].CompareTo(resourceCounts[a]);
            }

            if (flexibilities[a] != flexibilities[b])
            {
                return flexibilities[a].CompareTo(flexibilities[b]);
            }

            if (lengths[a] != lengths[b])
            {
                return lengths[b].CompareTo(lengths[a]);
            }

            return a.CompareTo(b);
        }
    }

    private static int Flexibility(Job job, long length, long bound, int agentCount)
    {
        if (length > bound / 2)
        {
            return LeastFlexible;
        }

        return job.Agents.Length == agentCount ? MostFlexible : job.Agents.Length;
    }
}
