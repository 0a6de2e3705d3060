namespace Winnow.Covering;

/// <summary>
/// Raises the bound of a <see cref="Relaxation"/> by subgradient steps. Each round takes the sets that pay at the
/// present prices, then raises the prices of the items that those miss, and lowers those of the items that they cover
/// more than once.
/// </summary>
internal sealed class Subgradient
{
    private const int MostRounds = 2000;

    // By the clock it may take a share of the time that is left, up to a limit; otherwise, fixed nominal seconds.
    private const double ShareOfTimeLeft = 0.25;
    private const double MostSeconds = 1.5;
    private const double NominalSeconds = 0.5;

    /// <summary>A round's <see cref="Effort"/> for each unit of the problem's size.</summary>
    private const int StepsPerSize = 2;

    /// <summary>After each so many rounds in a row without a better bound, the steps are halved.</summary>
    private const int StaleRoundsToHalve = 15;

    /// <summary>The search ends when the steps have shrunk to this share of their first scale.</summary>
    private const double LeastStepScale = 0.002;

    /// <summary>Steps aim at this multiple of the known cost, so they do not vanish as the bound nears it.</summary>
    private const double Overshoot = 1.02;

    private readonly CoverProblem _problem;
    private readonly double[] _prices;
    private readonly double[] _reducedCosts;

    /// <summary>The subgradient: for each item, 1 less the number of paying sets that hold it.</summary>
    private readonly int[] _shortfalls;

    /// <summary>An item's first price is the least cost for an item among the sets that hold it.</summary>
    private Subgradient(CoverProblem problem)
    {
        _problem = problem;
        _prices = Array.ConvertAll(problem.Holders, holders => holders.Min(CostPerItem));
        _reducedCosts = new double[problem.Sets.Length];
        _shortfalls = new int[problem.ItemCount];
    }

    /// <summary>The relaxation with the highest bound that was found. One round is made even with no time.</summary>
    public static Relaxation Maximize(CoverProblem problem, long knownCost, Effort effort) =>
        new Subgradient(problem).Run(knownCost, effort);

    private double CostPerItem(int set) => (double)_problem.Costs[set] / _problem.Sets[set].Length;

    private Relaxation Run(long knownCost, Effort effort)
    {
        var best = new Relaxation(Bound: 0, Array.ConvertAll(_problem.Costs, cost => (double)cost));
        double seconds = effort.ByClock ? Math.Min(MostSeconds, effort.Left * ShareOfTimeLeft) : NominalSeconds;
        double until = effort.Spent + seconds;
        double stepScale = 1;
        int staleRounds = 0;
        for (int round = 0; round < MostRounds; round++)
        {
            double bound = Evaluate();
            effort.Add(StepsPerSize * _problem.Size);
            if (bound > best.Bound)
            {
                best = new Relaxation(bound, [.. _reducedCosts]);
                staleRounds = 0;
            }
            else
            {
                staleRounds++;
                if (staleRounds % StaleRoundsToHalve == 0)
                {
                    stepScale /= 2;
                }
            }

            bool knownIsOptimal = best.Bound > knownCost - 1;
            if (knownIsOptimal || stepScale <= LeastStepScale || effort.Spent >= until)
            {
                break;
            }

            double target = Overshoot * knownCost;
            StepPrices(stepScale * (target - bound));
        }

        return best;
    }

    /// <summary>The bound at the present prices. It also brings the reduced costs and shortfalls up to date.</summary>
    private double Evaluate()
    {
        double[] prices = _prices;
        int[] shortfalls = _shortfalls;
        double bound = prices.Sum();
        Array.Fill(shortfalls, 1);
        for (int set = 0; set < _reducedCosts.Length; set++)
        {
            int[] items = _problem.Sets[set];
            double reducedCost = _problem.Costs[set];
            foreach (int item in items)
            {
                reducedCost -= prices[item];
            }

            _reducedCosts[set] = reducedCost;
            if (reducedCost < 0)
            {
                bound += reducedCost;
                foreach (int item in items)
                {
                    shortfalls[item]--;
                }
            }
        }

        return bound;
    }

    /// <summary>Polyak's step: as far as would raise the bound by the wanted amount, if it were linear.</summary>
    private void StepPrices(double wantedRise)
    {
        double squaredLength = 0;
        for (int item = 0; item < _prices.Length; item++)
        {
            // A price of 0 cannot fall, so such an item counts only if it is missed.
            double shortfall = _shortfalls[item];
            if (shortfall > 0 || _prices[item] > 0)
            {
                squaredLength += shortfall * shortfall;
            }
        }

        double step = wantedRise / Math.Max(1, squaredLength);
        for (int item = 0; item < _prices.Length; item++)
        {
            _prices[item] = Math.Max(0, _prices[item] + (step * _shortfalls[item]));
        }
    }
}
