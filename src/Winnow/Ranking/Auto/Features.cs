namespace Winnow.Ranking.Auto;

/// <summary>Turns what is remembered of a test into numbers, each scaled to vary by about one.</summary>
internal static class Features
{
    public const int Count = (int)Feature.ChangeName + 1;

    /// <summary>Added to a duration, in mean durations, so that one of 0 has a log.</summary>
    private const float DurationFloor = 0.002f;

    /// <summary>Added to both sides of a ratio of failure shares, which draws a short record's towards 1.</summary>
    private const double ShareSmoothing = 0.15;

    // Added to a test's counts, so that one with no runs is taken to fail one time in ten.
    private const float PriorFailures = 0.5f;
    private const int PriorRuns = 5;
    private const float PriorRunsPerFailure = PriorRuns / PriorFailures;

    // The scales that make features vary by about one.
    private const float LogDurationDivisor = 3;
    private const float LogShareDivisor = 2;
    private const float LogCyclesDivisor = 2;
    private const float CoFailureMultiplier = 3;

    /// <summary>Sets all of a test's features but those for changes. Any that does not apply stays 0.</summary>
    public static void Fill(Assessment tests, int test)
    {
        Span<float> features = tests.FeaturesOf(test);
        float relativeDuration = (float)tests.RelativeDuration(test);
        features[(int)Feature.Duration] = MathF.Log(relativeDuration + DurationFloor) / LogDurationDivisor;
        features[(int)Feature.New] = tests.IsNew(test) ? 1 : 0;

        // A renamed test is new, but its memory is not.
        ref readonly TestMemory memory = ref tests.Memories[test];
        if (memory.IsNew)
        {
            return;
        }

        features[(int)Feature.FailedLast] = memory.FailureBit(runsAgo: 0);
        features[(int)Feature.FailedBefore] = memory.FailureBit(runsAgo: 1);
        features[(int)Feature.RecentFailureShare] = LogShareRatio(memory.RecentShare, memory.RecentExpectedShare);
        features[(int)Feature.LongFailureShare] = LogShareRatio(memory.LongShare, memory.LongExpectedShare);
        features[(int)Feature.FailureRate] = LogFailureRate(memory);
        features[(int)Feature.Recency] = memory.EverFailed ? 1 / MathF.Sqrt(1 + memory.RunsSinceFailure) : 0;
        features[(int)Feature.CoFailure] = CoFailureMultiplier * memory.CoFailure;

        // The older a pass is, the less it says. A failure does not age that way.
        if (!memory.FailedLast)
        {
            int cyclesAgo = tests.Cycle - memory.LastCycle;
            features[(int)Feature.Idle] = MathF.Log(cyclesAgo) / LogCyclesDivisor;
            features[(int)Feature.PassedOver] = MathF.Log(1 + tests.PassedOver[test]) / LogCyclesDivisor;
        }
    }

    private static float LogShareRatio(float share, float expectedShare)
    {
        double ratio = (share + ShareSmoothing) / (expectedShare + ShareSmoothing);
        return MathF.Log((float)ratio) / LogShareDivisor;
    }

    /// <summary>Relative to a test with no runs.</summary>
    private static float LogFailureRate(in TestMemory memory)
    {
        float failures = memory.Failures + ((float)Observation.FlakyWeight * memory.Flakes);
        float rate = (failures + PriorFailures) / (memory.Runs + PriorRuns);
        return MathF.Log(rate * PriorRunsPerFailure);
    }
}
