using Google.OrTools.Sat;
using Strategy = Google.OrTools.Sat.DecisionStrategyProto.Types;

namespace Winnow.Scheduling.Search;

/// <summary>The problem as a CP-SAT model: an interval for each job, shared out over agents and resources.</summary>
internal sealed class ConstraintModel
{
    private readonly ScheduleProblem _problem;
    private readonly CpModel _model = new();
    private readonly IntVar[] _starts;
    private readonly IntVar _makespan;

    /// <summary>Sets of agents that the model does not tell apart.</summary>
    private readonly int[][] _pools;
    private readonly (int Pool, ILiteral Chosen)[][] _choices;

    private ConstraintModel(ScheduleProblem problem, int[][] pools, long least, long most)
    {
        (_problem, _pools) = (problem, pools);
        Job[] jobs = problem.Jobs;
        _makespan = _model.NewIntVar(least, most, "");
        _starts = Array.ConvertAll(jobs, job => _model.NewIntVar(0, most - job.Duration, ""));
        IntervalVar[] intervals =
        [
            .. jobs.Select((job, j) => _model.NewFixedSizeIntervalVar(_starts[j], job.Duration, "")),
        ];
        var cohorts = new Dictionary<int, (int, ILiteral)[]>();
        _choices = Array.ConvertAll(jobs, job =>
            job.Cohort > 0 && cohorts.TryGetValue(job.Cohort, out var shared)
                ? shared
                : cohorts[job.Cohort] = Choose(job)
        );
        List<IntervalVar>[] onPool = [.. pools.Select(_ => new List<IntervalVar>())];
        for (int j = 0; j < jobs.Length; j++)
        {
            _model.Add(_makespan >= _starts[j] + jobs[j].Duration);
            Array.ForEach(jobs[j].After, earlier =>
                _model.Add(_starts[j] >= _starts[earlier] + jobs[earlier].Duration)
            );
            Array.ForEach(_choices[j], choice =>
                onPool[choice.Pool]
                    .Add(_model.NewOptionalFixedSizeIntervalVar(_starts[j], jobs[j].Duration, choice.Chosen, ""))
            );
        }

        Limit(intervals, problem.AgentCount);
        for (int pool = 0; pool < pools.Length; pool++)
        {
            Limit([.. onPool[pool]], pools[pool].Length);

            // Implied, but it gives the linear relaxation its grip on agents' loads.
            _model.Add(
                LinearExpr.Sum(
                    jobs.SelectMany(
                        (job, j) =>
                            _choices[j]
                                .Where(choice => choice.Pool == pool)
                                .Select(choice => choice.Chosen.AsExpr() * job.Duration)
                    )
                )
                    <= _makespan * pools[pool].Length
            );
        }

        for (int resource = 0; resource < problem.Capacities.Length; resource++)
        {
            Limit([.. intervals.Where((_, j) => jobs[j].Resources.Contains(resource))], problem.Capacities[resource]);
        }

        _model.Minimize(_makespan);
    }

    /// <summary>
    /// TC-Sched as published. The most demanding jobs come first; each has its start narrowed until some part of it is
    /// certain, and gets the next agent in turn. Then all start as early as they can.
    /// </summary>
    public static (Timetable? Timetable, long Bound) SolveAsPublished(
        ScheduleProblem problem,
        Effort effort,
        double seconds,
        int seed,
        Action<long>? improved
    )
    {
        long horizon = problem.Jobs.Sum(job => job.Duration);
        var self = new ConstraintModel(
            problem,
            [.. Enumerable.Range(0, problem.AgentCount).Select(agent => new[] { agent })],
            0,
            horizon
        );
        int[] order =
        [
            .. Enumerable
                .Range(0, problem.Jobs.Length)
                .OrderByDescending(j => problem.Jobs[j].Resources.Length)
                .ThenByDescending(j => problem.Jobs[j].Duration),
        ];
        for (int turn = 0; turn < order.Length; turn++)
        {
            long duration = Math.Max(1, problem.Jobs[order[turn]].Duration);
            IntVar slot = self._model.NewIntVar(0, horizon / duration, "");
            self._model.AddLinearConstraint(self._starts[order[turn]] - (slot * duration), 0, duration - 1);
            self._model.AddDecisionStrategy(
                [slot],
                Strategy.VariableSelectionStrategy.ChooseFirst,
                Strategy.DomainReductionStrategy.SelectMinValue
            );
            self._model.AddDecisionStrategy(
                self._choices[order[turn]]
                    .OrderBy(choice =>
                        (choice.Pool + problem.AgentCount - (turn % problem.AgentCount)) % problem.AgentCount
                    )
                    .Select(choice => (IntVar)choice.Chosen),
                Strategy.VariableSelectionStrategy.ChooseFirst,
                Strategy.DomainReductionStrategy.SelectMaxValue
            );
        }

        self._model.AddDecisionStrategy(
            [.. self._starts, self._makespan],
            Strategy.VariableSelectionStrategy.ChooseLowestMin,
            Strategy.DomainReductionStrategy.SelectMinValue
        );
        using var listener = new Listener(improved);
        return self.Solve(
            effort,
            seconds,
            seed,
            "num_workers:1 search_branching:FIXED_SEARCH cp_model_presolve:false cp_model_probing_level:0 linearization_level:0 symmetry_level:0",
            listener,
            0
        );
    }

    /// <summary>Looks for a schedule shorter than the one known, or a proof that there is none.</summary>
    public static (Timetable? Timetable, long Bound) Improve(
        ScheduleProblem problem,
        long bound,
        long known,
        Effort effort,
        double seconds,
        int seed
    )
    {
        // Agents that the same jobs may use become one pool, which removes their symmetry. A cohort needs them told
        // apart, and so does a job of no duration, which a pool would let in while all its agents are busy.
        int[][] kinds = [.. problem.Jobs.Select(job => job.Agents).Distinct()];
        bool apart = problem.Jobs.Any(job => job.Cohort > 0 || job.Duration == 0);
        int[][] pools =
        [
            .. Enumerable
                .Range(0, problem.AgentCount)
                .GroupBy(agent =>
                    apart ? $"{agent}" : string.Concat(kinds.Select(kind => kind.Contains(agent) ? 'y' : 'n'))
                )
                .Select(pool => pool.ToArray()),
        ];
        return new ConstraintModel(problem, pools, bound, known - 1).Solve(
            effort,
            seconds,
            seed,
            "",
            null,
            whenInfeasible: known
        );
    }

    private (int, ILiteral)[] Choose(Job job)
    {
        (int, ILiteral Chosen)[] choices =
        [
            .. Enumerable
                .Range(0, _pools.Length)
                .Where(pool => Array.BinarySearch(job.Agents, _pools[pool][0]) >= 0)
                .Select(pool => (pool, (ILiteral)_model.NewBoolVar(""))),
        ];
        _model.AddExactlyOne(choices.Select(choice => choice.Chosen));
        return choices;
    }

    private void Limit(IntervalVar[] intervals, int capacity)
    {
        if (capacity == 1)
        {
            _model.AddNoOverlap(intervals);
        }
        else if (capacity < intervals.Length)
        {
            _model.AddCumulative(capacity).AddDemands(intervals, intervals.Select(_ => 1));
        }
    }

    private (Timetable? Timetable, long Bound) Solve(
        Effort effort,
        double seconds,
        int seed,
        string parameters,
        SolutionCallback? listener,
        long whenInfeasible
    )
    {
        using var solver = new CpSolver();
        CpSolverStatus status = solver.Solve(_model, effort, seconds, seed, parameters, listener);
        if (status is not (CpSolverStatus.Optimal or CpSolverStatus.Feasible))
        {
            return (null, status == CpSolverStatus.Infeasible ? whenInfeasible : 0);
        }

        long[] starts = Array.ConvertAll(_starts, solver.Value);
        int[] agents = new int[starts.Length];
        long[] busyUntil = new long[_problem.AgentCount];
        foreach (int job in Enumerable.Range(0, starts.Length).OrderBy(job => starts[job]))
        {
            agents[job] = _pools[_choices[job].First(choice => solver.BooleanValue(choice.Chosen)).Pool]
                .MinBy(agent => busyUntil[agent]);
            busyUntil[agents[job]] = Math.Max(busyUntil[agents[job]], starts[job] + _problem.Jobs[job].Duration);
        }

        return (
            new Timetable(agents, starts, busyUntil.Max()),
            solver.Response!.InnerObjectiveLowerBound is var inner && status == CpSolverStatus.Optimal
                ? busyUntil.Max()
                : Math.Min(inner, (long)solver.BestObjectiveBound)
        );
    }

    private sealed class Listener(Action<long>? improved) : CpSolverSolutionCallback
    {
        public override void OnSolutionCallback() => improved?.Invoke((long)ObjectiveValue());
    }
}
