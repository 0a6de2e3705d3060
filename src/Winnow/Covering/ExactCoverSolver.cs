using Google.OrTools.Sat;

namespace Winnow.Covering;

/// <summary>What CP-SAT found out about a cover problem.</summary>
/// <param name="Sets">A cover that is cheaper than the cost to beat, if it found one.</param>
/// <param name="Bound">A cost that no cover can beat. It is the cost to beat if there is no cheaper cover.</param>
internal sealed record ExactResult(int[]? Sets, long Bound)
{
    public static ExactResult Unknown { get; } = new(Sets: null, Bound: 0);
}

/// <summary>Set cover as a CP-SAT model: a Boolean for each set, and a clause for each item.</summary>
internal static class ExactCoverSolver
{
    /// <summary>One worker that branches on the full linear relaxation, with no probing or symmetry search.</summary>
    private const string Parameters =
        "num_workers:1 linearization_level:2 symmetry_level:0 cp_model_probing_level:0 search_branching:LP_SEARCH";

    /// <summary>Added before a bound is rounded down, in case it fell just short of a whole number.</summary>
    private const double WholeNumberTolerance = 1e-6;

    /// <summary>Looks for a cover that costs less than <paramref name="toBeat"/>, or a proof of none.</summary>
    public static ExactResult Solve(CoverProblem problem, long toBeat, Effort effort, double seconds, int seed)
    {
        if (problem.Size == 0)
        {
            return new ExactResult(Sets: [], Bound: 0);
        }

        var model = new CpModel();
        BoolVar[] chosen = new BoolVar[problem.Sets.Length];
        for (int set = 0; set < chosen.Length; set++)
        {
            chosen[set] = model.NewBoolVar("");
        }

        foreach (int[] holders in problem.Holders)
        {
            model.AddBoolOr(holders.Select(set => (ILiteral)chosen[set]));
        }

        LinearExpr cost = LinearExpr.WeightedSum(chosen, problem.Costs);
        model.Add(cost <= toBeat - 1);
        model.Minimize(cost);

        using var solver = new CpSolver();
        CpSolverStatus status = solver.Solve(model, effort, seconds, seed, Parameters);
        if (status == CpSolverStatus.Infeasible)
        {
            return new ExactResult(Sets: null, Bound: toBeat);
        }

        if (status is not (CpSolverStatus.Optimal or CpSolverStatus.Feasible))
        {
            return ExactResult.Unknown;
        }

        int[] sets = [.. Enumerable.Range(0, chosen.Length).Where(set => solver.BooleanValue(chosen[set]))];
        long bound = (long)Math.Floor(solver.BestObjectiveBound + WholeNumberTolerance);
        return new ExactResult(sets, bound);
    }
}
