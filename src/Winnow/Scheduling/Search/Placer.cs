namespace Winnow.Scheduling.Search;

/// <summary>
/// Turns any order of the jobs into a valid schedule: each goes into the earliest gap in which an agent and all its
/// resources are free. A job's predecessors are placed before it, wherever they stand in the order.
/// </summary>
internal sealed class Placer
{
    private readonly Job[] _jobs;
    private readonly Lanes _lanes;

    /// <summary>For each job, its agents with the least wanted first.</summary>
    private readonly int[][] _preferred;
    private readonly int[][] _units;
    private readonly int[] _unitsTaken;
    private readonly long[] _cohortWork;
    private readonly int[] _cohortAgents;
    private readonly long[] _promised;
    private readonly Dictionary<int[], long> _readyTimes = [];
    private readonly Stack<int> _waiting = [];

    public Placer(ScheduleProblem problem)
    {
        _jobs = problem.Jobs;
        int lanes = problem.AgentCount;
        _units =
        [
            .. problem
                .Capacities.Select(capacity => Math.Min(capacity, problem.AgentCount))
                .Select(units => Enumerable.Range((lanes += units) - units, units).ToArray()),
        ];
        _unitsTaken = new int[_units.Length];
        _cohortWork = new long[_jobs.Select(job => job.Cohort).DefaultIfEmpty().Max() + 1];
        (_cohortAgents, _promised) = (new int[_cohortWork.Length], new long[problem.AgentCount]);
        var work = new Dictionary<int[], long>();
        long shortest = long.MaxValue;
        foreach (Job job in _jobs)
        {
            work[job.Agents] = work.GetValueOrDefault(job.Agents) + job.Duration;
            _cohortWork[job.Cohort] += job.Duration;
            shortest = Math.Min(shortest, job.Duration);
        }

        double[] wanted = new double[problem.AgentCount];
        foreach ((int[] agents, long sum) in work)
        {
            Array.ForEach(agents, agent => wanted[agent] += (double)sum / agents.Length);
        }

        int[] byWant = [.. Enumerable.Range(0, wanted.Length).OrderBy(agent => wanted[agent])];
        int[] place = new int[byWant.Length];
        Array.ForEach([.. Enumerable.Range(0, place.Length)], i => place[byWant[i]] = i);
        Dictionary<int[], int[]> sorted = work.Keys.ToDictionary(
            agents => agents,
            agents =>
            {
                int[] places = Array.ConvertAll(agents, agent => place[agent]);
                Array.Sort(places);
                return Array.ConvertAll(places, at => byWant[at]);
            }
        );
        _preferred = Array.ConvertAll(_jobs, job => sorted[job.Agents]);
        _lanes = new Lanes(lanes, shortest);
    }

    /// <summary>Work done so far, in about nanoseconds.</summary>
    public long Steps => _lanes.Steps;

    /// <param name="order">Every job once.</param>
    /// <param name="agentOf">Fixes a job's agent, where it returns one. A cohort goes where its first job does.</param>
    public Timetable Place(ReadOnlySpan<int> order, Func<int, int?>? agentOf = null)
    {
        _lanes.Clear();
        _readyTimes.Clear();
        Array.Fill(_cohortAgents, -1);
        Array.Clear(_promised);
        (int[] agents, long[] starts, long makespan) = (new int[_jobs.Length], new long[_jobs.Length], 0);
        Array.Fill(starts, -1);
        foreach (int next in order)
        {
            for (_waiting.Push(next); _waiting.TryPeek(out int job); )
            {
                if (starts[job] >= 0)
                {
                    _waiting.Pop();
                }
                else if (ReadyTime(_jobs[job].After, starts) is { } ready)
                {
                    (agents[job], starts[job]) = Insert(job, ready, agentOf?.Invoke(job));
                    makespan = Math.Max(makespan, starts[job] + _jobs[job].Duration);
                }
            }
        }

        return new Timetable(agents, starts, makespan);
    }

    /// <summary>When all these jobs have ended. If some are not placed yet, they go on the stack and the answer is null.</summary>
    private long? ReadyTime(int[] after, long[] starts)
    {
        long ready = 0;
        if (after.Length == 0 || _readyTimes.TryGetValue(after, out ready))
        {
            return ready;
        }

        int waiting = _waiting.Count;
        for (int i = after.Length - 1; i >= 0; i--)
        {
            ready = Math.Max(ready, starts[after[i]] + _jobs[after[i]].Duration);
            if (starts[after[i]] < 0)
            {
                _waiting.Push(after[i]);
            }
        }

        return _waiting.Count > waiting ? null : _readyTimes[after] = ready;
    }

    private (int Agent, long Start) Insert(int index, long start, int? fixedAgent)
    {
        ref readonly Job job = ref _jobs[index];
        int only = job.Cohort > 0 ? CohortAgent(index, fixedAgent) : fixedAgent ?? -1;
        ReadOnlySpan<int> agents = only >= 0 ? new ReadOnlySpan<int>(in only) : _preferred[index];
        if (job.Duration == 0 && start == 0)
        {
            return (agents[0], 0);
        }

        while (true)
        {
            // Go round the resources until all of them agree on a time.
            for (int agreed = 0, i = 0; agreed < job.Resources.Length; i = i + 1 == job.Resources.Length ? 0 : i + 1)
            {
                (long free, _unitsTaken[job.Resources[i]]) = _lanes.Earliest(
                    _units[job.Resources[i]],
                    start,
                    job.Duration
                );
                (agreed, start) = (free == start ? agreed + 1 : 1, free);
            }

            (long begin, int agent) = _lanes.Earliest(agents, start, job.Duration);
            if (begin == start || job.Resources.Length == 0)
            {
                _lanes.Occupy(agent, begin, job.Duration);
                _promised[agent] -= job.Cohort > 0 ? job.Duration : 0;
                foreach (int resource in job.Resources)
                {
                    _lanes.Occupy(_unitsTaken[resource], begin, job.Duration);
                }

                return (agent, begin);
            }

            start = begin;
        }
    }

    /// <summary>A cohort goes to the agent with the least work, counting what other cohorts have yet to place there.</summary>
    private int CohortAgent(int job, int? fixedAgent)
    {
        int cohort = _jobs[job].Cohort;
        if (_cohortAgents[cohort] < 0)
        {
            _cohortAgents[cohort] = fixedAgent ?? _preferred[job].MinBy(agent => _lanes.End(agent) + _promised[agent]);
            _promised[_cohortAgents[cohort]] += _cohortWork[cohort];
        }

        return _cohortAgents[cohort];
    }
}
