namespace Winnow.Ranking.Auto;

/// <summary>
/// How one cycle's failures are shared among its tests. Each test keeps decayed sums of the shares that it had and of
/// those that an average test would have had. Their ratio says how prone it is to fail.
/// </summary>
internal sealed class FailureShares
{
    /// <summary>
    /// Each of a cycle's n failures weighs 1 / n to this power. So a cycle counts for little more than one failure,
    /// however many it had: they usually share a cause.
    /// </summary>
    private const double DiscountExponent = 0.85;

    /// <summary>A cycle without failures says this much of what one with failures does.</summary>
    private const double CleanCycleWeight = 0.14;

    // The part of the short-term and long-term sums that a cycle with failures keeps.
    private const double RecentRetentionPerCycle = 0.9;
    private const double LongRetentionPerCycle = 0.99;

    /// <param name="failures">The cycle's failures, with flaky passes as fractions.</param>
    /// <param name="testsRun">How many of its tests ran.</param>
    /// <param name="testsAssessed">How many it had.</param>
    public FailureShares(double failures, int testsRun, int testsAssessed)
    {
        PerFailure = WeightOfEach(failures);
        Expected = failures > 0 ? PerFailure * failures / testsRun : CleanCycleWeight / testsAssessed;

        double cycleWeight = failures > 0 ? 1 : CleanCycleWeight;
        RecentRetention = Math.Pow(RecentRetentionPerCycle, cycleWeight);
        LongRetention = Math.Pow(LongRetentionPerCycle, cycleWeight);
    }

    /// <summary>A failing test's share. Failing alone says more of a test than failing with all the others.</summary>
    public double PerFailure { get; }

    /// <summary>An average test's share.</summary>
    public double Expected { get; }

    /// <summary>The part of a test's short-term sums that this cycle keeps.</summary>
    public double RecentRetention { get; }

    /// <summary>The part of a test's long-term sums that this cycle keeps.</summary>
    public double LongRetention { get; }

    /// <summary>What each failure weighs in a cycle that has this many.</summary>
    public static double WeightOfEach(double failures) => Math.Pow(Math.Max(1, failures), -DiscountExponent);
}
