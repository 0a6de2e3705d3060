namespace Winnow.Ranking.Auto;

/// <summary>The evidence that the default ranker weighs. The numbers index feature vectors.</summary>
internal enum Feature
{
    FailedLast,
    FailedBefore,
    RecentBlame,
    LongBlame,
    FailureRate,
    Recency,
    New,
    Idle,
    PassedOver,
    Company,
    Duration,
    ChangeLink,
    ChangeName,
}

/// <summary>Turns what is remembered of a test into numbers, each scaled to vary by about one.</summary>
internal static class Features
{
    public const int Count = (int)Feature.ChangeName + 1;

    private const double BlameSmoothing = 0.15;

    public static void Fill(Span<float> x, in TestMemory test, int idle, int passedOver, double relativeDuration)
    {
        x[(int)Feature.Duration] = MathF.Log((float)relativeDuration + 0.002f) / 3;
        if (test.IsNew)
        {
            x[(int)Feature.New] = 1;
            return;
        }

        x[(int)Feature.FailedLast] = test.Recent & 1;
        x[(int)Feature.FailedBefore] = (test.Recent >> 1) & 1;
        x[(int)Feature.RecentBlame] = LogRatio(test.RecentBlame, test.RecentDue);
        x[(int)Feature.LongBlame] = LogRatio(test.LongBlame, test.LongDue);

        // Relative to a test with no runs, which is taken to fail one time in ten.
        x[(int)Feature.FailureRate] = MathF.Log((test.Failures + (0.3f * test.Flakes) + 0.5f) / (test.Runs + 5) * 10);
        x[(int)Feature.Recency] = test.Failures + test.Flakes == 0 ? 0 : 1 / MathF.Sqrt(1 + test.RunsSinceFailure);
        x[(int)Feature.Company] = 3 * test.Company;

        // The older a pass is, the less it says. A failure does not age that way.
        x[(int)Feature.Idle] = test.FailedLast ? 0 : MathF.Log(idle) / 2;
        x[(int)Feature.PassedOver] = test.FailedLast ? 0 : MathF.Log(1 + passedOver) / 2;
    }

    private static float LogRatio(float blame, float due) =>
        MathF.Log((float)((blame + BlameSmoothing) / (due + BlameSmoothing))) / 2;
}
