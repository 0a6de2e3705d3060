using Winnow.Results;

namespace Winnow.History;

/// <summary>What a test's whole history amounts to, kept up to date as results arrive.</summary>
/// <param name="Runs">Cycles in which it ran.</param>
/// <param name="Failures">Cycles in which it failed for good.</param>
/// <param name="Flakes">Cycles in which it failed and then passed a retry.</param>
/// <param name="Recent">A bit for each of its last 64 runs, the latest lowest: set if any attempt failed.</param>
/// <param name="LastCycle">The position of the last cycle that reported it, if only as skipped.</param>
/// <param name="Duration">Seconds, averaged with more weight on recent runs.</param>
internal readonly record struct TestSummary(int Runs, int Failures, int Flakes, ulong Recent, long LastCycle, double? Duration)
{
    private const double Smoothing = 0.3;

    public TestSummary After(long cycle, Verdict verdict, double? seconds)
    {
        if (verdict == Verdict.Skipped)
        {
            // A test that is always skipped costs next to nothing, and must not be planned as if it were typical.
            return this with { LastCycle = cycle, Duration = Runs == 0 ? seconds ?? 0 : Duration };
        }

        double weight = Math.Max(Smoothing, 1.0 / (Runs + 1));
        return new TestSummary(
            Runs + 1,
            Failures + (verdict == Verdict.Failed ? 1 : 0),
            Flakes + (verdict == Verdict.Flaky ? 1 : 0),
            (Recent << 1) | (verdict >= Verdict.Flaky ? 1u : 0),
            cycle,
            Runs == 0 ? seconds : Duration + (weight * (seconds - Duration)) ?? seconds ?? Duration);
    }
}
