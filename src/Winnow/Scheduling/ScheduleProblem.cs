namespace Winnow.Scheduling;

/// <summary>Jobs, and the agents and resources that they share. Each is known by its number, from 0.</summary>
/// <param name="Jobs">The jobs, most urgent first.</param>
/// <param name="AgentCount">How many agents there are.</param>
/// <param name="Capacities">How many jobs each resource serves at once.</param>
internal sealed record ScheduleProblem(Job[] Jobs, int AgentCount, int[] Capacities)
{
    /// <summary>The jobs' numbers in ascending order, as a new array.</summary>
    public int[] JobNumbers() => [.. Enumerable.Range(0, Jobs.Length)];

    /// <summary>The total duration of each cohort, by its number. Number 0 is no cohort, and has no work.</summary>
    public long[] CohortWork()
    {
        int lastCohort = 0;
        foreach (Job job in Jobs)
        {
            lastCohort = Math.Max(lastCohort, job.Cohort);
        }

        long[] work = new long[lastCohort + 1];
        foreach (Job job in Jobs)
        {
            if (job.Cohort > 0)
            {
                work[job.Cohort] += job.Duration;
            }
        }

        return work;
    }
}
