namespace Winnow.Selection;

/// <summary>
/// The Lagrangian relaxation of the capacities. Each agent charges a price for a unit of weight, and each task takes its
/// best bargain. Any prices give a true bound, and the best give that of the linear relaxation.
/// </summary>
internal static class Prices
{
    /// <summary>The one price at which the tasks that still pay would just fill all agents. It is exact where agents are alike.</summary>
    public static double[] Uniform(AssignmentProblem problem)
    {
        (double[] densities, double[] weights) = (new double[problem.Tasks], new double[problem.Tasks]);
        for (int task = 0; task < problem.Tasks; task++)
        {
            for (int option = problem.First[task]; option < problem.First[task + 1]; option++)
            {
                if (
                    problem.Usable(option)
                    && -problem.Values[option] / Math.Max(problem.Weights[option], 1e-9) is var density
                    && density < densities[task]
                )
                {
                    (densities[task], weights[task]) = (density, problem.Weights[option]);
                }
            }
        }

        Array.Sort(densities, weights);
        double room = problem.Capacities.Sum(capacity => (double)capacity);
        int last = Array.FindIndex(weights, weight => (room -= weight) < 0);
        return [.. problem.Capacities.Select(_ => last < 0 ? 0 : -densities[last])];
    }

    /// <summary>Lowers the bound by subgradient steps aimed at a value that is known to be reachable.</summary>
    public static (double[] Prices, double Bound) Refine(
        AssignmentProblem problem,
        double[] start,
        double reachable,
        int rounds,
        double closeEnough
    )
    {
        (double[] prices, double[] slack, double[] heading) = (
            [.. start],
            new double[start.Length],
            new double[start.Length]
        );
        (double[] Prices, double Bound) best = (start, double.PositiveInfinity);
        double boldness = 1;
        for (int round = 0, stale = 0; round < rounds && best.Bound - reachable > closeEnough * reachable; round++)
        {
            double bound = Evaluate(problem, prices, slack);
            (best, stale) = bound < best.Bound ? (([.. prices], bound), 0) : (best, stale + 1);
            boldness *= stale > 0 && stale % 3 == 0 ? 0.6 : 1;
            for (int agent = 0; agent < prices.Length; agent++)
            {
                // Some of the last heading is kept, which damps the zigzag between agents that tie.
                heading[agent] = prices[agent] == 0 && slack[agent] > 0 ? 0 : slack[agent] + (0.4 * heading[agent]);
            }

            double step = boldness * (bound - reachable) / Math.Max(heading.Sum(part => part * part), 1e-12);
            for (int agent = 0; agent < prices.Length; agent++)
            {
                prices[agent] = Math.Max(0, prices[agent] - (step * heading[agent]));
            }
        }

        return best;
    }

    private static double Evaluate(AssignmentProblem problem, double[] prices, double[] slack)
    {
        (long[] capacities, int[] first, int[] agents, long[] weights, double[] values) = problem;
        double bound = 0;
        for (int agent = 0; agent < prices.Length; agent++)
        {
            bound += prices[agent] * (slack[agent] = capacities[agent]);
        }

        for (int task = 0; task < problem.Tasks; task++)
        {
            (int best, double gain) = (-1, 0);
            for (int option = first[task]; option < first[task + 1]; option++)
            {
                if (
                    values[option] - (prices[agents[option]] * weights[option]) is var offer
                    && offer > gain
                    && weights[option] <= capacities[agents[option]]
                )
                {
                    (best, gain) = (option, offer);
                }
            }

            if (best >= 0)
            {
                bound += gain;
                slack[agents[best]] -= weights[best];
            }
        }

        return bound;
    }
}
