using System.Runtime.InteropServices;
using Winnow.Model;

namespace Winnow.Ranking.Auto;

/// <summary>
/// All that is remembered of one test. Its layout is saved, so a change needs a new <see cref="Ranker.StateVersion"/>.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal struct TestMemory
{
    /// <summary>How far back <see cref="Recent"/> and <see cref="FailedCycles"/> reach.</summary>
    public const int HistoryBits = 64;

    /// <summary>The least weight of the latest run in <see cref="Duration"/>.</summary>
    private const double DurationSmoothing = 0.2;

    /// <summary>The value of <see cref="Timed"/> where the duration is that of a skip.</summary>
    private const int TimedBySkip = -1;

    /// <summary>After this many skips in a row, the next result is expected to be one too.</summary>
    private const int SkipsUntilUsual = 3;

    /// <summary>A bit for each of its last 64 runs, the latest lowest: set where it failed for good.</summary>
    public ulong Recent;

    /// <summary>
    /// A bit for each of the last 64 cycles with a failure, counted back from <see cref="LastFailedCycle"/>: set where
    /// it failed.
    /// </summary>
    public ulong FailedCycles;

    /// <summary>Seconds, averaged with more weight on recent runs; meaningful if <see cref="HasDuration"/>.</summary>
    public double Duration;

    /// <summary>A quickly decaying sum of its <see cref="FailureShares">shares of failures</see>.</summary>
    public float RecentShare;

    /// <summary>What <see cref="RecentShare"/> would be for an average test.</summary>
    public float RecentExpectedShare;

    /// <summary>A slowly decaying sum of the same shares.</summary>
    public float LongShare;

    /// <summary>What <see cref="LongShare"/> would be for an average test.</summary>
    public float LongExpectedShare;

    /// <summary>How the tests that usually fail with it have done since it last ran; above 0 for badly.</summary>
    public float CoFailure;

    /// <summary>Which of the cycles with a failure it last failed in, from 1.</summary>
    public int LastFailedCycle;

    /// <summary>Its results other than skips.</summary>
    public int Runs;

    /// <summary>The runs that failed for good.</summary>
    public int Failures;

    /// <summary>The runs that passed on a retry.</summary>
    public int Flakes;

    /// <summary>Runs since it last failed, if only for one attempt.</summary>
    public int RunsSinceFailure;

    /// <summary>The number of the last cycle that reported it, from 1; 0 for a test never seen.</summary>
    public int LastCycle;

    /// <summary>Cycles since then that listed it and did not run it.</summary>
    public int PassedOver;

    /// <summary>How many cycles had an unknown list of tests when it was last reported.</summary>
    public int UnlistedBefore;

    /// <summary>How many runs gave a duration; -1 where only a skip has.</summary>
    public int Timed;

    /// <summary>How many of its latest results are skips.</summary>
    public int SkipsInARow;

    /// <summary>The seconds of the last run that gave a duration, or until it has run, of its last skip.</summary>
    public float LatestDuration;

    /// <summary>The seconds of its last skip.</summary>
    public float SkipDuration;

    public readonly bool IsNew => LastCycle == 0;

    public readonly bool HasDuration => Timed != 0;

    /// <summary>The seconds that its next result should take; meaningful if <see cref="HasDuration"/>.</summary>
    public readonly double ExpectedDuration => Runs > 0 && SkipsInARow >= SkipsUntilUsual ? SkipDuration : Duration;

    public readonly bool FailedLast => FailureBit(runsAgo: 0) == 1;

    /// <summary>Its last result, where a pass on a retry is a pass; null if it has none.</summary>
    public readonly Outcome? LastOutcome =>
        this switch
        {
            { SkipsInARow: > 0 } => Outcome.Skipped,
            { Runs: 0 } => null,
            { FailedLast: true } => Outcome.Failed,
            _ => Outcome.Passed,
        };

    /// <summary>Whether any attempt at it has failed, even one that a retry cleared.</summary>
    public readonly bool EverFailed => Failures + Flakes > 0;

    /// <summary>1 if it failed that run for good, else 0. The last run is 0 runs ago.</summary>
    public readonly uint FailureBit(int runsAgo) => (uint)(Recent >> runsAgo) & 1;

    /// <summary><see cref="FailedCycles"/>, counted back from the last of this many cycles with a failure.</summary>
    public readonly ulong FailedCyclesAsOf(int failingCycles)
    {
        int age = failingCycles - LastFailedCycle;
        return age >= HistoryBits ? 0 : FailedCycles << age;
    }

    /// <summary>Takes what says how it stands now from its memory on one branch.</summary>
    public void TakeOutcomesOf(in TestMemory onBranch)
    {
        Recent = onBranch.Recent;
        RecentShare = onBranch.RecentShare;
        RecentExpectedShare = onBranch.RecentExpectedShare;
        RunsSinceFailure = onBranch.RunsSinceFailure;
        SkipsInARow = onBranch.SkipsInARow;
    }

    /// <summary>Restarts all that counts from the last cycle that reported it.</summary>
    public void MarkReported(int cycle, int unlistedCycles)
    {
        LastCycle = cycle;
        PassedOver = 0;
        UnlistedBefore = unlistedCycles;
        CoFailure = 0;
    }

    public void RecordSkip(double? seconds)
    {
        SkipsInARow++;
        SkipDuration = (float)(seconds ?? 0);

        // A test that is always skipped costs next to nothing, and must not be planned as if it were typical.
        if (Runs == 0)
        {
            Duration = seconds ?? 0;
            LatestDuration = SkipDuration;
            Timed = TimedBySkip;
        }
    }

    /// <param name="result">A result other than a skip.</param>
    /// <param name="shares">How its cycle's failures are shared.</param>
    /// <param name="failingCycles">How many cycles have had a failure, this one included.</param>
    public void RecordRun(in Observation result, FailureShares shares, int failingCycles)
    {
        RecordDuration(result.Duration);
        RecordShare(result.Failure, shares);

        Runs++;
        SkipsInARow = 0;
        Recent <<= 1;
        switch (result.Verdict)
        {
            case Verdict.Failed:
                Failures++;
                RunsSinceFailure = 0;
                Recent |= 1;
                FailedCycles = FailedCyclesAsOf(failingCycles) | 1;
                LastFailedCycle = failingCycles;
                break;
            case Verdict.Flaky:
                Flakes++;
                RunsSinceFailure = 0;
                break;
            default:
                RunsSinceFailure++;
                break;
        }
    }

    /// <summary>The first few runs are averaged equally, and later ones smoothed exponentially.</summary>
    private void RecordDuration(double? seconds)
    {
        if (Timed == TimedBySkip)
        {
            Timed = 0;
        }

        if (seconds is { } measured)
        {
            Timed++;
            LatestDuration = (float)measured;
            double weight = Math.Max(DurationSmoothing, 1.0 / Timed);
            Duration += weight * (measured - Duration);
        }
    }

    private void RecordShare(double failure, FailureShares shares)
    {
        double share = shares.PerFailure * failure;
        RecentShare = (float)((shares.RecentRetention * RecentShare) + share);
        RecentExpectedShare = (float)((shares.RecentRetention * RecentExpectedShare) + shares.Expected);
        LongShare = (float)((shares.LongRetention * LongShare) + share);
        LongExpectedShare = (float)((shares.LongRetention * LongExpectedShare) + shares.Expected);
    }
}
