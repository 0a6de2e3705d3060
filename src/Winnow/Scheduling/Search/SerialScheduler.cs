using System.Runtime.CompilerServices;

namespace Winnow.Scheduling.Search;

/// <summary>
/// The serial schedule generation scheme, which turns any order of the jobs into a valid schedule: each goes into the
/// earliest gap in which an agent and all its resources are free. A job's predecessors are placed before it, wherever
/// they stand in the order.
/// </summary>
internal sealed class SerialScheduler
{
    /// <summary>In place of an agent: the choice is left open.</summary>
    public const int AnyAgent = -1;

    /// <summary>In place of a start.</summary>
    private const long NotPlaced = -1;

    private readonly Job[] _jobs;

    /// <summary>The agents' timelines have the agents' numbers. Those of the resources' units follow.</summary>
    private readonly Timelines _timelines;

    /// <summary>For each job, its agents with the least demanded first.</summary>
    private readonly int[][] _preferredAgents;

    /// <summary>For each resource, the timelines of its units.</summary>
    private readonly int[][] _units;

    /// <summary>For each resource, the unit that the job being placed is to take.</summary>
    private readonly int[] _chosenUnits;

    private readonly long[] _cohortWork;
    private readonly int[] _cohortAgents;

    /// <summary>For each agent, the work that its cohorts have yet to place there.</summary>
    private readonly long[] _reservedWork;

    /// <summary>When all the jobs of a list of predecessors have ended. Many jobs may share one list.</summary>
    private readonly Dictionary<int[], long> _readyTimes = [];

    /// <summary>The next job of the order, and above it the predecessors that it waits for.</summary>
    private readonly Stack<int> _pending = [];

    public SerialScheduler(ScheduleProblem problem)
    {
        _jobs = problem.Jobs;
        _preferredAgents = AgentPreference.LeastDemandedFirst(problem);
        _cohortWork = problem.CohortWork();
        _cohortAgents = new int[_cohortWork.Length];
        _reservedWork = new long[problem.AgentCount];
        _chosenUnits = new int[problem.Capacities.Length];

        _units = new int[problem.Capacities.Length][];
        int timelineCount = problem.AgentCount;
        for (int resource = 0; resource < _units.Length; resource++)
        {
            // No more jobs run at once than there are agents.
            int unitCount = Math.Min(problem.Capacities[resource], problem.AgentCount);
            _units[resource] = [.. Enumerable.Range(timelineCount, unitCount)];
            timelineCount += unitCount;
        }

        _timelines = new Timelines(timelineCount, ShortestDuration(_jobs));
    }

    /// <summary>Work done so far, in about nanoseconds.</summary>
    public long Steps => _timelines.Steps;

    /// <param name="order">Every job once.</param>
    /// <param name="agentOf">
    /// Fixes a job's agent, unless it returns <see cref="AnyAgent"/>. A cohort goes where its first job does.
    /// </param>
    public Timetable Place(ReadOnlySpan<int> order, Func<int, int>? agentOf = null)
    {
        Clear();
        int[] agents = new int[_jobs.Length];
        long[] starts = new long[_jobs.Length];
        Array.Fill(starts, NotPlaced);
        long makespan = 0;
        foreach (int next in order)
        {
            // Most jobs wait for none, and need not go through the stack.
            if (_jobs[next].After.Length == 0 && starts[next] == NotPlaced)
            {
                PlaceJob(next, ready: 0);
                continue;
            }

            _pending.Push(next);
            while (_pending.TryPeek(out int job))
            {
                if (starts[job] != NotPlaced)
                {
                    _pending.Pop();
                }
                else if (ReadyTime(_jobs[job].After, starts) is long ready)
                {
                    PlaceJob(job, ready);
                }
            }
        }

        return new Timetable(agents, starts, makespan);

        void PlaceJob(int job, long ready)
        {
            int fixedAgent = agentOf is null ? AnyAgent : agentOf(job);
            (starts[job], agents[job]) = Insert(job, ready, fixedAgent);
            makespan = Math.Max(makespan, starts[job] + _jobs[job].Duration);
        }
    }

    private static long ShortestDuration(Job[] jobs)
    {
        long shortest = long.MaxValue;
        foreach (Job job in jobs)
        {
            shortest = Math.Min(shortest, job.Duration);
        }

        return shortest;
    }

    private void Clear()
    {
        _timelines.Clear();
        _readyTimes.Clear();
        Array.Fill(_cohortAgents, AnyAgent);
        Array.Clear(_reservedWork);
    }

    /// <summary>
    /// When all these jobs have ended. If some are not placed yet, they become pending and the answer is null.
    /// </summary>
    private long? ReadyTime(int[] predecessors, long[] starts)
    {
        if (predecessors.Length == 0)
        {
            return 0;
        }

        if (_readyTimes.TryGetValue(predecessors, out long known))
        {
            return known;
        }

        // Backwards, so that the first predecessor is on top of the stack.
        long ready = 0;
        bool allPlaced = true;
        for (int i = predecessors.Length - 1; i >= 0; i--)
        {
            int predecessor = predecessors[i];
            if (starts[predecessor] == NotPlaced)
            {
                _pending.Push(predecessor);
                allPlaced = false;
            }
            else
            {
                ready = Math.Max(ready, starts[predecessor] + _jobs[predecessor].Duration);
            }
        }

        if (!allPlaced)
        {
            return null;
        }

        _readyTimes[predecessors] = ready;
        return ready;
    }

    /// <summary>Puts a job into its earliest gap from the time at which it is ready.</summary>
    private Opening Insert(int jobNumber, long ready, int fixedAgent)
    {
        Job job = _jobs[jobNumber];
        int onlyAgent = job.Cohort > 0 ? CohortAgent(jobNumber, fixedAgent) : fixedAgent;
        ReadOnlySpan<int> agents =
            onlyAgent == AnyAgent ? _preferredAgents[jobNumber] : new ReadOnlySpan<int>(in onlyAgent);
        if (job.Duration == 0 && ready == 0)
        {
            return new Opening(Start: 0, agents[0]);
        }

        // The resources and the agents put the start off in turn, until both agree on it.
        long start = ready;
        while (true)
        {
            long resourcesFree = EarliestForResources(job, start);
            (long agentFree, int agent) = _timelines.Earliest(agents, resourcesFree, job.Duration);
            start = agentFree;
            if (agentFree == resourcesFree || job.Resources.Length == 0)
            {
                Occupy(job, agent, start);
                return new Opening(start, agent);
            }
        }
    }

    /// <summary>
    /// Goes round the job's resources until all of them agree on a start, and chooses a unit of each.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long EarliestForResources(Job job, long from)
    {
        int[] resources = job.Resources;
        long start = from;
        int agreeing = 0;
        int next = 0;
        while (agreeing < resources.Length)
        {
            int resource = resources[next];
            (long free, int unit) = _timelines.Earliest(_units[resource], start, job.Duration);
            _chosenUnits[resource] = unit;
            agreeing = free == start ? agreeing + 1 : 1;
            start = free;
            next = next + 1 < resources.Length ? next + 1 : 0;
        }

        return start;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Occupy(Job job, int agent, long start)
    {
        _timelines.Occupy(agent, start, job.Duration);
        foreach (int resource in job.Resources)
        {
            _timelines.Occupy(_chosenUnits[resource], start, job.Duration);
        }

        if (job.Cohort > 0)
        {
            _reservedWork[agent] -= job.Duration;
        }
    }

    /// <summary>The agent of a job's cohort, which is chosen when its first job is placed.</summary>
    private int CohortAgent(int job, int fixedAgent)
    {
        int cohort = _jobs[job].Cohort;
        if (_cohortAgents[cohort] == AnyAgent)
        {
            int agent = fixedAgent == AnyAgent ? LeastLoaded(_preferredAgents[job]) : fixedAgent;
            _cohortAgents[cohort] = agent;
            _reservedWork[agent] += _cohortWork[cohort];
        }

        return _cohortAgents[cohort];
    }

    /// <summary>The agent with the least work, counting what cohorts have yet to place there.</summary>
    private int LeastLoaded(int[] agents) => agents.MinBy(agent => _timelines.End(agent) + _reservedWork[agent]);
}
