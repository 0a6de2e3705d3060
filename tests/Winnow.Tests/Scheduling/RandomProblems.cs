using CsCheck;
using Winnow.Scheduling;

namespace Winnow.Tests.Scheduling;

/// <summary>Small problems with every kind of constraint, on up to three agents and three resources.</summary>
internal static class RandomProblems
{
    /// <summary>Durations are whole multiples of this many microseconds.</summary>
    private const long DurationUnit = 250_000;

    private const int MostDurationUnits = 6;
    private const int MostAgents = 3;
    private const int ResourceCount = 3;

    /// <summary>
    /// Sets are drawn as masks of three bits. A higher draw is the empty set, which makes that likelier.
    /// </summary>
    private const int HighestMask = 0b111;

    /// <param name="mostJobs">The most jobs in a problem.</param>
    /// <param name="leastDuration">The shortest that a job may be, in units.</param>
    public static Gen<ScheduleProblem> Of(int mostJobs, int leastDuration)
    {
        Gen<JobDraw> job = Gen.Select(
            Gen.Int[leastDuration, MostDurationUnits],
            Gen.Int[0, 11],
            Gen.Int[0, 13],
            Gen.Int[0, 3 * mostJobs],
            Gen.Int[0, 5],
            Gen.Int[0, 3],
            (units, agentMask, resourceMask, predecessor, cohortDraw, weight) =>
                new JobDraw(units, agentMask, resourceMask, predecessor, InCohort: cohortDraw == 0, weight)
        );
        Gen<int> agentCount = Gen.Int[1, MostAgents];
        Gen<int> lastCapacity = Gen.Int[1, 2];
        return Gen.Select(job.Array[1, mostJobs], agentCount, lastCapacity, MakeProblem);
    }

    private static ScheduleProblem MakeProblem(JobDraw[] draws, int agentCount, int lastCapacity)
    {
        int[] allAgents = [.. Enumerable.Range(0, agentCount)];
        Job[] jobs = [.. draws.Select((draw, number) => MakeJob(draw, number, allAgents))];
        return new ScheduleProblem(jobs, agentCount, [1, 1, lastCapacity]);
    }

    private static Job MakeJob(JobDraw draw, int number, int[] allAgents)
    {
        // The jobs of a cohort must have the same agents.
        int[] someAgents = Members(draw.AgentMask, allAgents.Length);
        int[] agents = draw.InCohort || someAgents.Length == 0 ? allAgents : someAgents;

        // A job follows only earlier ones, so there is no cycle.
        int[] after = draw.Predecessor < number ? [draw.Predecessor] : [];
        return new Job(draw.Units * DurationUnit, agents, Members(draw.ResourceMask, ResourceCount))
        {
            After = after,
            Cohort = draw.InCohort ? 1 : 0,
            Weight = draw.Weight,
        };
    }

    private static int[] Members(int mask, int count)
    {
        if (mask > HighestMask)
        {
            return [];
        }

        return [.. Enumerable.Range(0, count).Where(bit => ((mask >> bit) & 1) == 1)];
    }

    private sealed record JobDraw(
        int Units,
        int AgentMask,
        int ResourceMask,
        int Predecessor,
        bool InCohort,
        int Weight
    );
}
