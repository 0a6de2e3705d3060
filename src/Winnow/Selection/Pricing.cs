namespace Winnow.Selection;

/// <summary>Each agent's price for a unit of weight, and the bound on the value that those prices prove.</summary>
internal sealed record PricedBound(double[] Prices, double Bound);

/// <summary>
/// The Lagrangian relaxation of the capacities. Each agent charges a price for a unit of weight, and each task takes
/// the option with the best net value, which is its value less that charge. Any prices give a true bound, and the best
/// give that of the linear relaxation.
/// </summary>
internal static class Pricing
{
    // After each so many rounds in a row without a better bound, the steps shrink by this factor.
    private const int StaleRoundsToShrink = 3;
    private const double ShrinkFactor = 0.6;

    /// <summary>The share of the last direction that is kept, which damps the zigzag between agents that tie.</summary>
    private const double Momentum = 0.4;

    /// <summary>Stands for a squared length of 0 in a division.</summary>
    private const double LeastSquaredLength = 1e-12;

    /// <summary>
    /// For every agent, the one price at which the tasks that still pay would just fill all agents. It is exact where
    /// agents are alike.
    /// </summary>
    public static double[] Uniform(AssignmentProblem problem)
    {
        double price = CriticalDensity(problem);
        return [.. problem.Capacities.Select(_ => price)];
    }

    /// <summary>Lowers the bound by subgradient steps aimed at a value that is known to be reachable.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="start">The prices to start from.</param>
    /// <param name="reachable">The value of some assignment.</param>
    /// <param name="rounds">The most steps to take.</param>
    /// <param name="closeEnough">The relative gap between the bound and that value at which to stop.</param>
    public static PricedBound Refine(
        AssignmentProblem problem,
        double[] start,
        double reachable,
        int rounds,
        double closeEnough
    )
    {
        double[] prices = [.. start];
        double[] slack = new double[prices.Length];
        double[] direction = new double[prices.Length];
        var best = new PricedBound(start, double.PositiveInfinity);
        double stepScale = 1;
        int staleRounds = 0;
        for (int round = 0; round < rounds && best.Bound - reachable > closeEnough * reachable; round++)
        {
            double bound = Evaluate(problem, prices, slack);
            if (bound < best.Bound)
            {
                best = new PricedBound([.. prices], bound);
                staleRounds = 0;
            }
            else
            {
                staleRounds++;
                if (staleRounds % StaleRoundsToShrink == 0)
                {
                    stepScale *= ShrinkFactor;
                }
            }

            UpdateDirection(direction, prices, slack);
            StepPrices(prices, direction, stepScale * (bound - reachable));
        }

        return best;
    }

    /// <summary>
    /// The density of the first task that does not fit when all capacity is pooled and the densest tasks go first, each
    /// with its densest option. 0 if all fit.
    /// </summary>
    private static double CriticalDensity(AssignmentProblem problem)
    {
        // Negated, so that an ascending sort puts the densest first.
        double[] negatedDensities = new double[problem.Tasks];
        double[] weights = new double[problem.Tasks];
        for (int task = 0; task < problem.Tasks; task++)
        {
            for (int option = problem.First[task]; option < problem.First[task + 1]; option++)
            {
                if (!problem.Usable(option))
                {
                    continue;
                }

                double negatedDensity = -problem.Density(option);
                if (negatedDensity < negatedDensities[task])
                {
                    negatedDensities[task] = negatedDensity;
                    weights[task] = problem.Weights[option];
                }
            }
        }

        double room = problem.Capacities.Sum(capacity => (double)capacity);
        foreach (int task in Sorting.Order(negatedDensities))
        {
            room -= weights[task];
            if (room < 0)
            {
                return -negatedDensities[task];
            }
        }

        return 0;
    }

    /// <summary>
    /// The bound at these prices. It also fills <paramref name="slack"/> with the subgradient: each agent's capacity
    /// less the weight of the tasks that chose it.
    /// </summary>
    private static double Evaluate(AssignmentProblem problem, double[] prices, double[] slack)
    {
        (long[] capacities, int[] first, int[] agents, long[] weights, double[] values) = problem;
        double bound = 0;
        for (int agent = 0; agent < prices.Length; agent++)
        {
            slack[agent] = capacities[agent];
            bound += prices[agent] * capacities[agent];
        }

        for (int task = 0; task < problem.Tasks; task++)
        {
            int best = Assignment.None;
            double bestNetValue = 0;
            for (int option = first[task]; option < first[task + 1]; option++)
            {
                int agent = agents[option];
                double netValue = values[option] - (prices[agent] * weights[option]);
                if (netValue > bestNetValue && weights[option] <= capacities[agent])
                {
                    best = option;
                    bestNetValue = netValue;
                }
            }

            if (best != Assignment.None)
            {
                bound += bestNetValue;
                slack[agents[best]] -= weights[best];
            }
        }

        return bound;
    }

    private static void UpdateDirection(double[] direction, double[] prices, double[] slack)
    {
        for (int agent = 0; agent < prices.Length; agent++)
        {
            // Slack calls for a lower price, but none can fall below 0.
            bool cannotFall = prices[agent] == 0 && slack[agent] > 0;
            direction[agent] = cannotFall ? 0 : slack[agent] + (Momentum * direction[agent]);
        }
    }

    /// <summary>Polyak's step: as far as would lower the bound by the wanted amount, if it were linear.</summary>
    private static void StepPrices(double[] prices, double[] direction, double wantedFall)
    {
        double squaredLength = direction.Sum(part => part * part);
        double step = wantedFall / Math.Max(squaredLength, LeastSquaredLength);
        for (int agent = 0; agent < prices.Length; agent++)
        {
            prices[agent] = Math.Max(0, prices[agent] - (step * direction[agent]));
        }
    }
}
