namespace Winnow.Covering;

/// <summary>The Lagrangian relaxation: each item has a price, and a set pays where its items are worth more than it costs.</summary>
/// <param name="Bound">A cost that no cover can beat.</param>
/// <param name="ReducedCosts">Each set's cost less its items' prices. A cover with the set costs at least the bound plus this.</param>
internal sealed record Relaxation(double Bound, double[] ReducedCosts)
{
    /// <summary>Raises the bound by subgradient steps.</summary>
    public static Relaxation Of(CoverProblem problem, long knownCost, Effort effort)
    {
        double[] prices = Array.ConvertAll(problem.Holders, holders =>
            holders.Min(set => (double)problem.Costs[set] / problem.Sets[set].Length)
        );
        (double[] reduced, int[] shortfall) = (new double[problem.Sets.Length], new int[prices.Length]);
        var best = new Relaxation(0, Array.ConvertAll(problem.Costs, cost => (double)cost));
        (double boldness, double until) = (1, effort.Spent + (effort.ByClock ? Math.Min(1.5, effort.Left / 4) : 0.5));
        for (
            int round = 0, stale = 0;
            round == 0 || (round < 2000 && boldness > 0.002 && effort.Spent < until && best.Bound <= knownCost - 1);
            round++
        )
        {
            double bound = prices.Sum();
            Array.Fill(shortfall, 1);
            for (int set = 0; set < reduced.Length; set++)
            {
                double cost = problem.Costs[set];
                foreach (int item in problem.Sets[set])
                {
                    cost -= prices[item];
                }

                bound += Math.Min(0, reduced[set] = cost);
                foreach (int item in cost < 0 ? problem.Sets[set] : [])
                {
                    shortfall[item]--;
                }
            }

            effort.Add(2 * problem.Size);
            (best, stale) = bound > best.Bound ? (new Relaxation(bound, [.. reduced]), 0) : (best, stale + 1);
            boldness /= stale > 0 && stale % 15 == 0 ? 2 : 1;
            double step =
                boldness
                * ((1.02 * knownCost) - bound)
                / Math.Max(
                    1,
                    shortfall.Where((lack, item) => lack > 0 || prices[item] > 0).Sum(lack => (double)lack * lack)
                );
            for (int item = 0; item < prices.Length; item++)
            {
                prices[item] = Math.Max(0, prices[item] + (step * shortfall[item]));
            }
        }

        return best;
    }
}
