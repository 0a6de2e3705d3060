using Google.OrTools.Sat;
using static Google.OrTools.Sat.DecisionStrategyProto.Types;

namespace Winnow.Scheduling.Search;

/// <summary>
/// TC-Sched as published, with its search by "test case duration splitting". The most demanding jobs come first; each
/// has its start narrowed until some part of it is certain, and gets the next agent in turn. Then all start as early as
/// they can.
/// </summary>
internal static class TcSched
{
    /// <summary>
    /// One worker follows the paper's search order, with no presolve, probing, linear relaxation or symmetry detection.
    /// </summary>
    private const string Parameters =
        "num_workers:1 search_branching:FIXED_SEARCH cp_model_presolve:false cp_model_probing_level:0 "
        + "linearization_level:0 symmetry_level:0";

    public static CpResult Solve(
        ScheduleProblem problem,
        Effort effort,
        double seconds,
        int seed,
        Action<long>? improved
    )
    {
        long horizon = problem.Jobs.Sum(job => job.Duration);
        int[][] pools = ConstraintModel.SingleAgentPools(problem.AgentCount);
        var model = new ConstraintModel(problem, pools, leastMakespan: 0, mostMakespan: horizon);
        int[] order = MostDemandingFirst(problem.Jobs);
        for (int turn = 0; turn < order.Length; turn++)
        {
            int job = order[turn];
            BranchOnStartSlot(model, job, problem.Jobs[job].Duration, horizon);
            BranchOnAgent(model, job, firstAgent: turn % problem.AgentCount, problem.AgentCount);
        }

        BranchOnEarliestStarts(model);
        using var listener = new Listener(improved);
        return model.Solve(effort, seconds, seed, boundIfInfeasible: 0, Parameters, listener);
    }

    private static int[] MostDemandingFirst(Job[] jobs) =>
        [
            .. Enumerable
                .Range(0, jobs.Length)
                .OrderByDescending(job => jobs[job].Resources.Length)
                .ThenByDescending(job => jobs[job].Duration),
        ];

    /// <summary>
    /// Cuts time into slots as long as the job, and tries the earliest first. Wherever in a slot the job starts, it
    /// runs at that slot's end, which is its obligatory part.
    /// </summary>
    private static void BranchOnStartSlot(ConstraintModel model, int job, long duration, long horizon)
    {
        long slotLength = Math.Max(1, duration);
        IntVar slot = model.Model.NewIntVar(0, horizon / slotLength, "");
        LinearExpr offsetInSlot = model.Starts[job] - (slot * slotLength);
        model.Model.AddLinearConstraint(offsetInSlot, 0, slotLength - 1);
        model.Model.AddDecisionStrategy(
            [slot],
            VariableSelectionStrategy.ChooseFirst,
            DomainReductionStrategy.SelectMinValue
        );
    }

    /// <summary>Tries the job's agents round-robin, from a first one on.</summary>
    private static void BranchOnAgent(ConstraintModel model, int job, int firstAgent, int agentCount)
    {
        IEnumerable<IntVar> inTurn = model
            .Choices[job]
            .OrderBy(choice => (choice.Pool + agentCount - firstAgent) % agentCount)
            .Select(choice => choice.Chosen);
        model.Model.AddDecisionStrategy(
            inTurn,
            VariableSelectionStrategy.ChooseFirst,
            DomainReductionStrategy.SelectMaxValue
        );
    }

    private static void BranchOnEarliestStarts(ConstraintModel model) =>
        model.Model.AddDecisionStrategy(
            [.. model.Starts, model.Makespan],
            VariableSelectionStrategy.ChooseLowestMin,
            DomainReductionStrategy.SelectMinValue
        );

    private sealed class Listener(Action<long>? improved) : CpSolverSolutionCallback
    {
        public override void OnSolutionCallback() => improved?.Invoke((long)ObjectiveValue());
    }
}
