using Google.OrTools.Sat;

namespace Winnow.Scheduling.Search;

/// <summary>A pool of agents that could run a job, and the variable that says whether it does.</summary>
internal sealed record PoolChoice(int Pool, BoolVar Chosen);

/// <summary>
/// The problem as a CP-SAT model: an interval for each job, shared out over resources and pools of agents. A pool is a
/// set of agents that the model does not tell apart.
/// </summary>
internal sealed class ConstraintModel
{
    private readonly ScheduleProblem _problem;
    private readonly Job[] _jobs;
    private readonly int[][] _pools;

    public ConstraintModel(ScheduleProblem problem, int[][] pools, long leastMakespan, long mostMakespan)
    {
        _problem = problem;
        _jobs = problem.Jobs;
        _pools = pools;
        Makespan = Model.NewIntVar(leastMakespan, mostMakespan, "");
        Starts = NewStarts(mostMakespan);
        IntervalVar[] intervals = NewIntervals();
        Choices = NewChoices();

        List<IntervalVar>[] intervalsOnPool = [.. pools.Select(_ => new List<IntervalVar>())];
        for (int job = 0; job < _jobs.Length; job++)
        {
            AddPrecedences(job);
            AddOptionalIntervals(job, intervalsOnPool);
        }

        LimitOverlap(intervals, problem.AgentCount);
        for (int pool = 0; pool < pools.Length; pool++)
        {
            LimitOverlap([.. intervalsOnPool[pool]], pools[pool].Length);
            LimitLoad(pool);
        }

        for (int resource = 0; resource < problem.Capacities.Length; resource++)
        {
            IntervalVar[] users = [.. intervals.Where((_, job) => _jobs[job].Resources.Contains(resource))];
            LimitOverlap(users, problem.Capacities[resource]);
        }

        Model.Minimize(Makespan);
    }

    public CpModel Model { get; } = new();

    public IntVar Makespan { get; }

    /// <summary>Each job's start.</summary>
    public IntVar[] Starts { get; }

    /// <summary>For each job, the pools that suit it, of which exactly one is chosen.</summary>
    public PoolChoice[][] Choices { get; }

    /// <summary>A pool for each agent, with its number.</summary>
    public static int[][] SingleAgentPools(int agentCount) =>
        [.. Enumerable.Range(0, agentCount).Select(agent => new[] { agent })];

    /// <param name="effort">Is charged with the work.</param>
    /// <param name="seconds">The most to spend.</param>
    /// <param name="seed">CP-SAT's seed.</param>
    /// <param name="boundIfInfeasible">What is proven if the model has no solution.</param>
    /// <param name="parameters">Further parameters for CP-SAT.</param>
    /// <param name="listener">Hears of each solution.</param>
    public CpResult Solve(
        Effort effort,
        double seconds,
        int seed,
        long boundIfInfeasible,
        string parameters = "",
        SolutionCallback? listener = null
    )
    {
        using var solver = new CpSolver();
        CpSolverStatus status = solver.Solve(Model, effort, seconds, seed, parameters, listener);
        if (status == CpSolverStatus.Infeasible)
        {
            return new CpResult(null, boundIfInfeasible);
        }

        if (status is not (CpSolverStatus.Optimal or CpSolverStatus.Feasible))
        {
            return new CpResult(null, 0);
        }

        Timetable timetable = ReadTimetable(solver);
        if (status == CpSolverStatus.Optimal)
        {
            return new CpResult(timetable, timetable.Makespan);
        }

        long proven = Math.Min(solver.Response!.InnerObjectiveLowerBound, (long)solver.BestObjectiveBound);
        return new CpResult(timetable, proven);
    }

    private IntVar[] NewStarts(long mostMakespan)
    {
        var starts = new IntVar[_jobs.Length];
        for (int job = 0; job < _jobs.Length; job++)
        {
            starts[job] = Model.NewIntVar(0, mostMakespan - _jobs[job].Duration, "");
        }

        return starts;
    }

    private IntervalVar[] NewIntervals()
    {
        var intervals = new IntervalVar[_jobs.Length];
        for (int job = 0; job < _jobs.Length; job++)
        {
            intervals[job] = Model.NewFixedSizeIntervalVar(Starts[job], _jobs[job].Duration, "");
        }

        return intervals;
    }

    /// <summary>The jobs of a cohort share one choice.</summary>
    private PoolChoice[][] NewChoices()
    {
        var choices = new PoolChoice[_jobs.Length][];
        var choicesOfCohort = new Dictionary<int, PoolChoice[]>();
        for (int job = 0; job < _jobs.Length; job++)
        {
            int cohort = _jobs[job].Cohort;
            if (cohort > 0 && choicesOfCohort.TryGetValue(cohort, out PoolChoice[]? shared))
            {
                choices[job] = shared;
            }
            else
            {
                choices[job] = NewChoiceOfPool(_jobs[job]);
                choicesOfCohort[cohort] = choices[job];
            }
        }

        return choices;
    }

    private PoolChoice[] NewChoiceOfPool(Job job)
    {
        var choices = new List<PoolChoice>();
        for (int pool = 0; pool < _pools.Length; pool++)
        {
            // A job suits all of a pool's agents or none.
            if (job.MayRunOn(_pools[pool][0]))
            {
                choices.Add(new PoolChoice(pool, Model.NewBoolVar("")));
            }
        }

        Model.AddExactlyOne(choices.Select(choice => choice.Chosen));
        return [.. choices];
    }

    /// <summary>A job ends within the makespan, and starts after its predecessors have ended.</summary>
    private void AddPrecedences(int job)
    {
        Model.Add(Makespan >= Starts[job] + _jobs[job].Duration);
        foreach (int predecessor in _jobs[job].After)
        {
            Model.Add(Starts[job] >= Starts[predecessor] + _jobs[predecessor].Duration);
        }
    }

    /// <summary>On each pool that suits it, a job has an interval that is there only if that pool is chosen.</summary>
    private void AddOptionalIntervals(int job, List<IntervalVar>[] intervalsOnPool)
    {
        long duration = _jobs[job].Duration;
        foreach (PoolChoice choice in Choices[job])
        {
            IntervalVar interval = Model.NewOptionalFixedSizeIntervalVar(Starts[job], duration, choice.Chosen, "");
            intervalsOnPool[choice.Pool].Add(interval);
        }
    }

    private void LimitOverlap(IntervalVar[] intervals, int capacity)
    {
        if (capacity == 1)
        {
            Model.AddNoOverlap(intervals);
        }
        else if (capacity < intervals.Length)
        {
            IEnumerable<int> demands = Enumerable.Repeat(1, intervals.Length);
            Model.AddCumulative(capacity).AddDemands(intervals, demands);
        }
    }

    /// <summary>Implied, but it gives the linear relaxation its grip on agents' loads.</summary>
    private void LimitLoad(int pool)
    {
        var work = new List<LinearExpr>();
        for (int job = 0; job < _jobs.Length; job++)
        {
            foreach (PoolChoice choice in Choices[job])
            {
                if (choice.Pool == pool)
                {
                    work.Add(choice.Chosen.AsExpr() * _jobs[job].Duration);
                }
            }
        }

        Model.Add(LinearExpr.Sum(work) <= Makespan * _pools[pool].Length);
    }

    /// <summary>In the order of their starts, jobs get the agent of their pool that has been free longest.</summary>
    private Timetable ReadTimetable(CpSolver solver)
    {
        long[] starts = Array.ConvertAll(Starts, solver.Value);
        int[] agents = new int[_jobs.Length];
        long[] busyUntil = new long[_problem.AgentCount];
        foreach (int job in Enumerable.Range(0, _jobs.Length).OrderBy(job => starts[job]))
        {
            int pool = Choices[job].First(choice => solver.BooleanValue(choice.Chosen)).Pool;
            int agent = _pools[pool].MinBy(member => busyUntil[member]);
            agents[job] = agent;
            busyUntil[agent] = Math.Max(busyUntil[agent], starts[job] + _jobs[job].Duration);
        }

        return new Timetable(agents, starts, busyUntil.Max());
    }
}
