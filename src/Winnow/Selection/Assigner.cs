using Google.OrTools.Sat;

namespace Winnow.Selection;

/// <param name="Seed">Seeds the annealing.</param>
/// <param name="TimeLimit">Wall time for CP-SAT on a problem of any size. Without it, only small ones get a fixed amount of its work.</param>
/// <param name="Exact">False to do without CP-SAT, for an answer that is only needed for comparison.</param>
internal sealed record AssignOptions(
    int Seed = SeededRandom.DefaultSeed,
    TimeSpan? TimeLimit = null,
    bool Exact = true
);

/// <summary>Solves generalized assignment problems: prices give a bound and a first answer, annealing improves it, and CP-SAT finishes small ones.</summary>
internal static class Assigner
{
    /// <summary>A gap that is not worth more work.</summary>
    private const double CloseEnough = 0.0005;
    private const int MostOptionsExact = 120;

    public static Assignment Solve(AssignmentProblem problem, AssignOptions options)
    {
        int size = problem.Agents.Length;
        double[] prices = Prices.Uniform(problem);
        var packing = new Packing(problem, prices);
        (prices, double bound) = Prices.Refine(
            problem,
            prices,
            packing.BestValue,
            rounds: Math.Clamp(20_000_000 / Math.Max(1, size), 3, 40),
            CloseEnough
        );
        if (
            packing.BestValue < bound * (1 - CloseEnough)
            && new Packing(problem, prices) is var priced
            && priced.BestValue > packing.BestValue
        )
        {
            packing = priced;
        }

        // With few tasks to an agent, how they fit together matters more than the prices, and heat is needed to find it.
        int placed = packing.Best.Count(option => option >= 0);
        bool lumpy = problem.Tasks < 200 || placed < 8 * problem.Capacities.Length;
        packing.Anneal(
            prices,
            moves: problem.Tasks == 0 ? 0
                : lumpy ? Math.Min(40 * size, 100_000)
                : Math.Min(2 * size, 200_000),
            heat: lumpy ? 0.02 * packing.BestValue / Math.Max(1, placed) : 0,
            enough: bound * (1 - (lumpy ? 1e-12 : CloseEnough)),
            SeededRandom.For(options.Seed)
        );
        double value = problem.ValueOf(packing.Best);
        bound = Array.TrueForAll(problem.Values, double.IsInteger) ? Math.Floor(bound + 1e-6) : bound;
        var found = new Assignment(packing.Best, value, bound <= value * (1 + 1e-12) ? value : bound);
        return options.Exact && !found.Optimal && (size <= MostOptionsExact || options.TimeLimit is not null)
            ? Finish(problem, found, options)
            : found;
    }

    private static Assignment Finish(AssignmentProblem problem, Assignment known, AssignOptions options)
    {
        var model = new CpModel();
        int[] usable = [.. Enumerable.Range(0, problem.Agents.Length).Where(problem.Usable)];
        Dictionary<int, BoolVar> chosen = usable.ToDictionary(option => option, _ => model.NewBoolVar(""));
        for (int task = 0; task < problem.Tasks; task++)
        {
            int[] own =
            [
                .. Enumerable
                    .Range(problem.First[task], problem.First[task + 1] - problem.First[task])
                    .Where(chosen.ContainsKey),
            ];
            model.AddAtMostOne(own.Select(option => (ILiteral)chosen[option]));
            Array.ForEach(own, option => model.AddHint(chosen[option], known.Options[task] == option));
        }

        foreach (IGrouping<int, int> agent in usable.GroupBy(option => problem.Agents[option]))
        {
            model.Add(
                LinearExpr.WeightedSum(
                    agent.Select(option => chosen[option]),
                    agent.Select(option => problem.Weights[option])
                ) <= problem.Capacities[agent.Key]
            );
        }

        // Values are rounded up to whole numbers, which keeps the bound true.
        double scale = Array.TrueForAll(problem.Values, value => double.IsInteger(value) && value < 1e12)
            ? 1
            : 1e9 / problem.Values.Max();
        model.Maximize(
            LinearExpr.WeightedSum(
                usable.Select(option => chosen[option]),
                usable.Select(option => (long)Math.Ceiling(problem.Values[option] * scale))
            )
        );
        using var solver = new CpSolver();
        CpSolverStatus status = solver.Solve(
            model,
            new Effort(options.TimeLimit),
            options.TimeLimit?.TotalSeconds ?? 0.03,
            options.Seed
        );
        if (status is not (CpSolverStatus.Optimal or CpSolverStatus.Feasible))
        {
            return known;
        }

        int[] found =
        [
            .. Enumerable
                .Range(0, problem.Tasks)
                .Select(task =>
                    Enumerable
                        .Range(problem.First[task], problem.First[task + 1] - problem.First[task])
                        .FirstOrDefault(
                            option => chosen.TryGetValue(option, out BoolVar? taken) && solver.BooleanValue(taken),
                            -1
                        )
                ),
        ];
        int[] best = problem.ValueOf(found) > known.Value ? found : known.Options;
        double value = problem.ValueOf(best);
        return new Assignment(
            best,
            value,
            status == CpSolverStatus.Optimal
                ? value
                : Math.Max(value, Math.Min(known.Bound, solver.BestObjectiveBound / scale))
        );
    }
}
