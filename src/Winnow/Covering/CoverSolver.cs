using Google.OrTools.Sat;

namespace Winnow.Covering;

/// <summary>
/// Solves weighted set cover: reductions, a Lagrangian bound, then rounds of local search and CP-SAT on the sets that
/// could still be part of a cheaper cover. It always gives a cover and a true bound.
/// </summary>
internal static class CoverSolver
{
    private const long Slice = 20_000_000;
    private const long MostSizeExact = 400_000;

    /// <summary>Without a time limit, the search ends after this many nominal seconds.</summary>
    public const double DefaultSeconds = 3;

    public static Cover Solve(CoverProblem whole, TimeSpan? timeLimit, int seed, double nominalSeconds = DefaultSeconds)
    {
        var effort = new Effort(timeLimit);
        double Left() => effort.ByClock ? effort.Left : nominalSeconds - effort.Spent;
        Reduction reduced = Reduction.Of(whole, _ => true)!;
        CoverProblem problem = reduced.Problem;
        var first = new WeightingSearch(problem, SeededRandom.For(seed));
        first.Run(Math.Min(Slice, 2000 * problem.Size), long.MaxValue, 0);
        (int[] best, long cost) = (first.Best, first.BestCost);
        Relaxation relaxation = Relaxation.Of(problem, cost, effort);
        double slack = 1e-9 * (1 + relaxation.Bound);
        long bound = Math.Min(cost, (long)Math.Ceiling(relaxation.Bound - slack));
        for (int round = 0; cost > bound && Left() > 0; round++)
        {
            long known = cost;
            if (
                Reduction.Of(problem, set => relaxation.Bound + relaxation.ReducedCosts[set] <= known - 1 + slack)
                is not { } core
            )
            {
                bound = cost;
                break;
            }

            double seconds = Math.Min(Left(), 0.15 * Math.Pow(3, round));
            long taken = problem.CostOf(core.Taken);
            bool exact = core.Problem.Size <= MostSizeExact && (round > 0 || core.Problem.Size < 2000);
            Task<(int[]? Sets, long Bound)> proof =
                !exact ? Task.FromResult<(int[]?, long)>((null, 0))
                : effort.ByClock
                    ? Task.Run(() =>
                        Exact(core.Problem, known - taken, new Effort(TimeSpan.FromSeconds(seconds)), seconds, seed)
                    )
                : Task.FromResult(Exact(core.Problem, known - taken, effort, seconds / 2, seed));
            var search = new WeightingSearch(core.Problem, SeededRandom.For(seed, (ulong)round + 1));
            bool Open() =>
                Math.Min(known, search.BestCost + taken)
                    > Math.Max(bound, proof.IsCompleted ? proof.Result.Bound + taken : 0)
                && core.Problem.Size > 0;
            for (double until = effort.Spent + seconds; effort.Spent < until && Left() > 0 && Open(); effort.Add(Slice))
            {
                search.Run(Slice, known - taken, bound - taken);
            }

            bound = Math.Max(bound, Math.Min(known, proof.Result.Bound + taken));
            foreach (int[] found in new[] { search.Best, proof.Result.Sets }.OfType<int[]>().Select(core.Restore))
            {
                (best, cost) = problem.CostOf(found) < cost ? (found, problem.CostOf(found)) : (best, cost);
            }
        }

        long fixedCost = whole.CostOf(reduced.Taken);
        return new Cover(
            WithoutSpares(whole, reduced.Restore(best)),
            cost + fixedCost,
            Math.Min(bound, cost) + fixedCost
        );
    }

    /// <summary>A cover that costs less than the one known, if CP-SAT finds one, and a bound that is the known cost if there is none.</summary>
    private static (int[]? Sets, long Bound) Exact(
        CoverProblem problem,
        long known,
        Effort effort,
        double seconds,
        int seed
    )
    {
        if (problem.Size == 0)
        {
            return ([], 0);
        }

        var model = new CpModel();
        BoolVar[] chosen = Array.ConvertAll(problem.Sets, _ => model.NewBoolVar(""));
        Array.ForEach(problem.Holders, holders => model.AddBoolOr(holders.Select(set => (ILiteral)chosen[set])));
        LinearExpr cost = LinearExpr.WeightedSum(chosen, problem.Costs);
        model.Add(cost <= known - 1);
        model.Minimize(cost);
        using var solver = new CpSolver();
        return solver.Solve(
            model,
            effort,
            seconds,
            seed,
            "num_workers:1 linearization_level:2 symmetry_level:0 cp_model_probing_level:0 search_branching:LP_SEARCH"
        ) switch
        {
            CpSolverStatus.Infeasible => (null, known),
            CpSolverStatus.Optimal or CpSolverStatus.Feasible => (
                [.. Enumerable.Range(0, chosen.Length).Where(set => solver.BooleanValue(chosen[set]))],
                (long)Math.Floor(solver.BestObjectiveBound + 1e-6)
            ),
            _ => (null, 0),
        };
    }

    /// <summary>Drops free sets that turned out not to be needed.</summary>
    private static int[] WithoutSpares(CoverProblem problem, int[] sets)
    {
        int[] covers = new int[problem.ItemCount];
        Array.ForEach(sets, set => Array.ForEach(problem.Sets[set], item => covers[item]++));
        return Array.FindAll(sets, set =>
        {
            bool spare = problem.Costs[set] == 0 && Array.TrueForAll(problem.Sets[set], item => covers[item] > 1);
            Array.ForEach(spare ? problem.Sets[set] : [], item => covers[item]--);
            return !spare;
        });
    }
}
