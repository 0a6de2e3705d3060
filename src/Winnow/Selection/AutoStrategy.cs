namespace Winnow.Selection;

/// <summary>
/// The <c>auto</c> strategy. An option's value is its profit plus a multiple of its <see cref="RotationBonus"/>. A few
/// tries look for the largest multiplier that costs no more profit than is allowed: it grows or shrinks until one try
/// is affordable and one is not, and the range between those is then bisected on a logarithmic scale.
/// </summary>
internal sealed class AutoStrategy(RotationCycle cycle, RotationSettings settings, AssignOptions options)
{
    // A problem with more options gets fewer tries. A huge one also stops at its first affordable multiplier.
    private const int MostOptionsSmall = 2000;
    private const int MostOptionsLarge = 1_000_000;
    private const int TriesIfSmall = 5;
    private const int TriesIfLarge = 3;
    private const int TriesIfHuge = 2;

    /// <summary>How many tries may follow the planned ones while no multiplier has been affordable.</summary>
    private const int ExtraTriesToAfford = 2;

    /// <summary>
    /// How many may follow them while the range is wide. After a long step down, most of the allowed cost would
    /// otherwise go unused.
    /// </summary>
    private const int ExtraTriesToNarrow = 4;

    /// <summary>A range is wide if its ends differ by more than this factor.</summary>
    private const double WideRatio = 2.5;

    /// <summary>The factor by which the multiplier grows or shrinks.</summary>
    private const double Step = 4;

    /// <summary>The factor by which it shrinks once the planned tries have all cost too much.</summary>
    private const double LongStep = 20;

    /// <summary>The first multiplier is a task's mean profit for each percent of allowed cost.</summary>
    private const double Percent = 100;

    // These keep the first multiplier above 0 where there is no profit, or no cost is allowed.
    private const double LeastProfit = 1e-9;
    private const double LeastCost = 1e-5;

    /// <summary>A relative loss that is only the error of floating-point sums.</summary>
    private const double RoundingError = 1e-12;

    /// <summary>Several problems are solved for one cycle, so CP-SAT is only used with a time limit.</summary>
    private readonly AssignOptions _options = options with { Exact = options.TimeLimit is not null };

    private int _tries;

    /// <summary>The largest multiplier that was affordable, or 0.</summary>
    private double _affordable;

    /// <summary>The smallest multiplier that cost too much, or infinity.</summary>
    private double _tooCostly = double.PositiveInfinity;

    private bool IsHuge => cycle.Profits.OptionCount > MostOptionsLarge;

    private int PlannedTries =>
        cycle.Profits.OptionCount switch
        {
            <= MostOptionsSmall => TriesIfSmall,
            <= MostOptionsLarge => TriesIfLarge,
            _ => TriesIfHuge,
        };

    /// <summary>The assignment for the largest affordable multiplier, or for profit alone if none was found.</summary>
    public Assignment Choose()
    {
        double[] profits = cycle.Profits.Values;
        Assignment best = Solve(profits);
        double requiredProfit = best.Value * (1 - settings.Cost) * (1 - RoundingError);
        double multiplier = FirstMultiplier(best.Value);
        double[] bonuses = RotationBonus.Of(cycle);
        double[] values = new double[profits.Length];
        while (ShouldTryAgain())
        {
            for (int option = 0; option < values.Length; option++)
            {
                values[option] = profits[option] + (multiplier * bonuses[option]);
            }

            Assignment tried = Solve(values);
            _tries++;
            if (cycle.Profits.ValueOf(tried.Options) >= requiredProfit)
            {
                best = tried;
                _affordable = multiplier;
            }
            else
            {
                _tooCostly = multiplier;
            }

            multiplier = NextMultiplier();
        }

        return best;
    }

    private Assignment Solve(double[] values) => Assigner.Solve(cycle.WithValues(values, settings.Limited), _options);

    private double FirstMultiplier(double profit)
    {
        double meanProfit = Math.Max(profit, LeastProfit) / Math.Max(1, cycle.Profits.Tasks);
        return meanProfit * Percent * Math.Max(settings.Cost, LeastCost);
    }

    private double NextMultiplier()
    {
        if (_affordable == 0)
        {
            double step = _tries < PlannedTries ? Step : LongStep;
            return _tooCostly / step;
        }

        if (double.IsInfinity(_tooCostly))
        {
            return _affordable * Step;
        }

        return Math.Sqrt(_affordable * _tooCostly);
    }

    private bool ShouldTryAgain()
    {
        if (_affordable == 0)
        {
            return _tries < PlannedTries + ExtraTriesToAfford;
        }

        if (IsHuge)
        {
            return false;
        }

        bool wide = double.IsFinite(_tooCostly) && _tooCostly > WideRatio * _affordable;
        int mostTries = wide ? PlannedTries + ExtraTriesToNarrow : PlannedTries;
        return _tries < mostTries;
    }
}
