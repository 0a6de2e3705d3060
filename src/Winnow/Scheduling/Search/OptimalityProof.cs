namespace Winnow.Scheduling.Search;

/// <summary>Has CP-SAT look for a schedule shorter than the one known, or for a proof that there is none.</summary>
internal static class OptimalityProof
{
    public static CpResult Attempt(
        ScheduleProblem problem,
        long bound,
        long knownMakespan,
        Effort effort,
        double seconds,
        int seed
    )
    {
        var model = new ConstraintModel(problem, Pools(problem), leastMakespan: bound, mostMakespan: knownMakespan - 1);
        return model.Solve(effort, seconds, seed, boundIfInfeasible: knownMakespan);
    }

    /// <summary>Agents that the same jobs may use become one pool, which removes their symmetry.</summary>
    private static int[][] Pools(ScheduleProblem problem)
    {
        // A cohort needs the agents told apart, and so does a job of no duration, which a pool would let in while all
        // its agents are busy.
        if (problem.Jobs.Any(job => job.Cohort > 0 || job.Duration == 0))
        {
            return ConstraintModel.SingleAgentPools(problem.AgentCount);
        }

        int[][] agentSets = [.. problem.Jobs.Select(job => job.Agents).Distinct()];
        return
        [
            .. Enumerable
                .Range(0, problem.AgentCount)
                .GroupBy(agent => Memberships(agent, agentSets))
                .Select(pool => pool.ToArray()),
        ];
    }

    /// <summary>A key with a letter for each set, which says whether the agent is in it.</summary>
    private static string Memberships(int agent, int[][] agentSets) =>
        string.Concat(agentSets.Select(set => set.Contains(agent) ? 'y' : 'n'));
}
