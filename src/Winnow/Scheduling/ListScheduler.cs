namespace Winnow.Scheduling;

/// <summary>List scheduling: whenever agents and resources fall free, the most urgent job that can start does.</summary>
internal static class ListScheduler
{
    public static Schedule Solve(ScheduleProblem problem)
    {
        Job[] jobs = problem.Jobs;
        List<Queue<int>> kinds = [.. Enumerable.Range(0, jobs.Length).GroupBy(job => (jobs[job].Agents, jobs[job].Resources)).Select(kind => new Queue<int>(kind))];

        // An agent that few other jobs depend on is the one to give away.
        double[] wanted = new double[problem.AgentCount];
        long bound = jobs.Select(job => job.Duration).DefaultIfEmpty().Max();
        long[] held = new long[problem.Capacities.Length];
        foreach (Queue<int> kind in kinds)
        {
            Job like = jobs[kind.Peek()];
            long work = kind.Sum(job => jobs[job].Duration);
            Array.ForEach(like.Agents, agent => wanted[agent] += (double)work / like.Agents.Length);
            Array.ForEach(like.Resources, resource => held[resource] += work);
            bound = Math.Max(bound, work / like.Agents.Length);
        }

        bound = held.Select((work, resource) => work / problem.Capacities[resource]).Append(jobs.Sum(job => job.Duration) / problem.AgentCount).Append(bound).Max();
        int[] agents = new int[jobs.Length];
        long[] starts = new long[jobs.Length];
        bool[] busy = new bool[problem.AgentCount];
        int[] free = [.. problem.Capacities];
        var running = new PriorityQueue<int, (long End, int Job)>();
        long now = 0;
        while (kinds.Count > 0 || running.Count > 0)
        {
            (Queue<int>? next, int on) = (null, -1);
            foreach (Queue<int> kind in running.Count < problem.AgentCount ? kinds : [])
            {
                Job job = jobs[kind.Peek()];
                if ((next is null || kind.Peek() < next.Peek()) && job.Resources.All(resource => free[resource] > 0) && FreeAgent(job, busy, wanted) is >= 0 and int agent)
                {
                    (next, on) = (kind, agent);
                }
            }

            if (next is not null)
            {
                int job = next.Dequeue();
                (agents[job], starts[job], busy[on]) = (on, now, true);
                Array.ForEach(jobs[job].Resources, resource => free[resource]--);
                running.Enqueue(job, (now + jobs[job].Duration, job));
                kinds.RemoveAll(kind => kind.Count == 0);
                continue;
            }

            running.TryPeek(out _, out var first);
            for (now = first.End; running.TryPeek(out int job, out var when) && when.End == now; running.Dequeue())
            {
                busy[agents[job]] = false;
                Array.ForEach(jobs[job].Resources, resource => free[resource]++);
            }
        }

        return new Schedule(agents, starts, now, bound);
    }

    private static int FreeAgent(Job job, bool[] busy, double[] wanted)
    {
        int best = -1;
        foreach (int agent in job.Agents)
        {
            best = !busy[agent] && (best < 0 || wanted[agent] < wanted[best]) ? agent : best;
        }

        return best;
    }
}
