namespace Winnow.Selection;

/// <summary>
/// Solves generalized assignment problems. Prices on the agents' capacities give a bound and guide a greedy first
/// answer, annealing improves that, and CP-SAT finishes small problems.
/// </summary>
internal static class Assigner
{
    /// <summary>A relative gap to the bound that is not worth more work.</summary>
    private const double CloseEnough = 0.0005;

    /// <summary>A relative gap that is only the error of floating-point sums.</summary>
    private const double RoundingError = 1e-12;

    /// <summary>Added before a bound is rounded down, in case it fell just short of a whole number.</summary>
    private const double WholeNumberTolerance = 1e-6;

    /// <summary>Without a time limit, CP-SAT gets problems of up to this many options.</summary>
    private const int MostOptionsExact = 120;

    // Each round of pricing reads every option. There are as many rounds as this many reads allow, within a range.
    private const int PricingReads = 20_000_000;
    private const int FewestPricingRounds = 3;
    private const int MostPricingRounds = 40;

    /// <summary>With fewer placed tasks than this for each agent, a problem is coarse-grained.</summary>
    private const int FewTasksPerAgent = 8;

    // The length of the annealing, for coarse-grained problems and for the others.
    private const int CoarseMovesPerOption = 40;
    private const int MostCoarseMoves = 100_000;
    private const int FineMovesPerOption = 2;
    private const int MostFineMoves = 200_000;

    /// <summary>A coarse-grained problem's first temperature, as a share of a placed task's mean value.</summary>
    private const double TemperatureShare = 0.02;

    public static Assignment Solve(AssignmentProblem problem, AssignOptions options)
    {
        Assignment found = SolveHeuristically(problem, options.Seed);
        if (!options.Exact || found.Optimal)
        {
            return found;
        }

        bool affordable = problem.OptionCount <= MostOptionsExact || options.TimeLimit is not null;
        return affordable ? ExactAssigner.Improve(problem, found, options) : found;
    }

    private static Assignment SolveHeuristically(AssignmentProblem problem, int seed)
    {
        double[] uniformPrices = Pricing.Uniform(problem);
        Packing packing = Packing.Greedy(problem, uniformPrices);

        int rounds = PricingRounds(problem);
        PricedBound priced = Pricing.Refine(problem, uniformPrices, packing.Value, rounds, CloseEnough);
        if (packing.Value < priced.Bound * (1 - CloseEnough))
        {
            Packing repriced = Packing.Greedy(problem, priced.Prices);
            if (repriced.Value > packing.Value)
            {
                packing = repriced;
            }
        }

        AnnealingSchedule schedule = ScheduleFor(problem, packing, priced.Bound);
        var annealing = new Annealing(problem, packing, priced.Prices, schedule, SeededRandom.For(seed));
        int[] best = annealing.Run();
        double value = problem.ValueOf(best);
        return new Assignment(best, value, Tighten(problem, priced.Bound, value));
    }

    private static int PricingRounds(AssignmentProblem problem)
    {
        int affordable = PricingReads / Math.Max(1, problem.OptionCount);
        return Math.Clamp(affordable, FewestPricingRounds, MostPricingRounds);
    }

    /// <summary>
    /// A problem with few tasks, in all or to an agent, is coarse-grained: how they fit together matters more than the
    /// prices, and heat is needed to find it. Any other only gets moves that lose nothing.
    /// </summary>
    private static AnnealingSchedule ScheduleFor(AssignmentProblem problem, Packing packing, double bound)
    {
        int placed = packing.Options.Count(option => option != Assignment.None);
        bool coarse = problem.Tasks < Annealing.FewTasks || placed < FewTasksPerAgent * problem.Capacities.Length;
        if (coarse)
        {
            return new AnnealingSchedule(
                Moves: Math.Min(CoarseMovesPerOption * problem.OptionCount, MostCoarseMoves),
                FirstTemperature: TemperatureShare * packing.Value / Math.Max(1, placed),
                TargetValue: bound * (1 - RoundingError)
            );
        }

        return new AnnealingSchedule(
            Moves: Math.Min(FineMovesPerOption * problem.OptionCount, MostFineMoves),
            FirstTemperature: 0,
            TargetValue: bound * (1 - CloseEnough)
        );
    }

    /// <summary>Rounds the bound down if all values are whole, and to the value found if it is as good.</summary>
    private static double Tighten(AssignmentProblem problem, double bound, double value)
    {
        if (Array.TrueForAll(problem.Values, double.IsInteger))
        {
            bound = Math.Floor(bound + WholeNumberTolerance);
        }

        return bound <= value * (1 + RoundingError) ? value : bound;
    }
}
