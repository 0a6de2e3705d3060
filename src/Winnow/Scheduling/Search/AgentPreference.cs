namespace Winnow.Scheduling.Search;

/// <summary>
/// Of the agents that could start a job equally early, it takes the one in least demand. An agent's demand is the work
/// that it would get if every job were spread evenly over the agents that suit it.
/// </summary>
internal static class AgentPreference
{
    /// <summary>For each job, its agents in order of demand. Jobs that share their agents share the answer.</summary>
    public static int[][] LeastDemandedFirst(ScheduleProblem problem)
    {
        var workByAgentSet = new Dictionary<int[], long>();
        foreach (Job job in problem.Jobs)
        {
            workByAgentSet[job.Agents] = workByAgentSet.GetValueOrDefault(job.Agents) + job.Duration;
        }

        double[] demand = Demand(workByAgentSet, problem.AgentCount);
        int[] agentAtRank = [.. Enumerable.Range(0, problem.AgentCount).OrderBy(agent => demand[agent])];
        int[] rankOfAgent = new int[problem.AgentCount];
        for (int rank = 0; rank < agentAtRank.Length; rank++)
        {
            rankOfAgent[agentAtRank[rank]] = rank;
        }

        var sortedSets = new Dictionary<int[], int[]>(workByAgentSet.Count);
        foreach (int[] agents in workByAgentSet.Keys)
        {
            int[] ranks = Array.ConvertAll(agents, agent => rankOfAgent[agent]);
            Array.Sort(ranks);
            sortedSets[agents] = Array.ConvertAll(ranks, rank => agentAtRank[rank]);
        }

        return Array.ConvertAll(problem.Jobs, job => sortedSets[job.Agents]);
    }

    private static double[] Demand(Dictionary<int[], long> workByAgentSet, int agentCount)
    {
        double[] demand = new double[agentCount];
        foreach ((int[] agents, long work) in workByAgentSet)
        {
            double share = (double)work / agents.Length;
            foreach (int agent in agents)
            {
                demand[agent] += share;
            }
        }

        return demand;
    }
}
