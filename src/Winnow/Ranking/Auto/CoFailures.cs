using System.Numerics;

namespace Winnow.Ranking.Auto;

/// <summary>
/// Tests that failed together tend to again. The tests that failed in one recent cycle form a group. This sees how each
/// group's members did now, and passes that on to those of them that did not run.
/// </summary>
internal static class CoFailures
{
    /// <summary>The part of a test's <see cref="TestMemory.CoFailure"/> that each failing cycle keeps.</summary>
    private const double Retention = 0.7;

    /// <summary>Takes in a cycle with a failure. A test that ran is reset when its own result is recorded.</summary>
    /// <param name="memories">Every test that is remembered.</param>
    /// <param name="tests">The cycle's assessment.</param>
    /// <param name="ran">Its results, without skips.</param>
    /// <param name="failureRate">The share of those that failed.</param>
    /// <param name="failingCycles">How many cycles before it had a failure.</param>
    public static void Update(
        Span<TestMemory> memories,
        Assessment tests,
        Observation[] ran,
        double failureRate,
        int failingCycles
    )
    {
        // For each group: its failures beyond the cycle's rate, and how many of its members ran.
        Span<double> excessFailures = stackalloc double[TestMemory.HistoryBits];
        Span<int> membersRun = stackalloc int[TestMemory.HistoryBits];
        foreach (Observation result in ran)
        {
            ulong groups = tests.Memories[result.Test].FailedCyclesAsOf(failingCycles);
            for (ulong rest = groups; rest != 0; rest = WithoutLowestBit(rest))
            {
                int group = BitOperations.TrailingZeroCount(rest);
                excessFailures[group] += result.Failure - failureRate;
                membersRun[group]++;
            }
        }

        foreach (ref TestMemory memory in memories)
        {
            ulong groups = memory.FailedCyclesAsOf(failingCycles);
            double excess = MeanExcess(groups, excessFailures, membersRun);
            memory.CoFailure = (float)((Retention * memory.CoFailure) + excess);
        }
    }

    /// <summary>
    /// The mean over a test's groups of each one's mean excess. Both divide by one more than their count, which draws
    /// thin evidence towards 0.
    /// </summary>
    private static double MeanExcess(ulong groups, ReadOnlySpan<double> excessFailures, ReadOnlySpan<int> membersRun)
    {
        double sum = 0;
        for (ulong rest = groups; rest != 0; rest = WithoutLowestBit(rest))
        {
            int group = BitOperations.TrailingZeroCount(rest);
            sum += excessFailures[group] / (membersRun[group] + 1);
        }

        return sum / (BitOperations.PopCount(groups) + 1);
    }

    private static ulong WithoutLowestBit(ulong bits) => bits & (bits - 1);
}
