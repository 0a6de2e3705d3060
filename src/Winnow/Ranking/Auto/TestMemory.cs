using System.Runtime.InteropServices;
using Winnow.Model;

namespace Winnow.Ranking.Auto;

/// <summary>All that is remembered of one test. Its layout is saved, so a change needs a new <see cref="Ranker.StateVersion"/>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct TestMemory
{
    /// <summary>A bit for each of its last 64 runs, the latest lowest: set where it failed for good.</summary>
    public ulong Recent;

    /// <summary>A bit for each of the last 64 cycles with a failure, counted back from <see cref="SignatureAt"/>: set where it failed.</summary>
    public ulong Signature;

    /// <summary>Seconds, averaged with more weight on recent runs; meaningful once <see cref="Timed"/> is set.</summary>
    public double Duration;

    /// <summary>Decayed sums of its share of the blame for failing cycles, and of an average test's share.</summary>
    public float RecentBlame,
        RecentDue,
        LongBlame,
        LongDue;

    /// <summary>How its usual companions in failure have done since it last ran.</summary>
    public float Company;

    public int SignatureAt;
    public int Runs,
        Failures,
        Flakes;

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

    public readonly bool IsNew => LastCycle == 0;

    public readonly bool FailedLast => (Recent & 1) == 1;

    public readonly ulong SignatureNow(int failingCycles) =>
        failingCycles - SignatureAt >= 64 ? 0 : Signature << (failingCycles - SignatureAt);

    public void Time(Verdict verdict, double? seconds, double smoothing)
    {
        if (verdict == Verdict.Skipped)
        {
            // A test that is always skipped costs next to nothing, and must not be planned as if it were typical.
            (Duration, Timed) = Runs == 0 ? (seconds ?? 0, -1) : (Duration, Timed);
            return;
        }

        Timed = Math.Max(0, Timed);
        if (seconds is { } measured)
        {
            Duration += Math.Max(smoothing, 1.0 / ++Timed) * (measured - Duration);
        }
    }
}
