using Winnow.History;

namespace Winnow.Ranking;

/// <summary>The Sorting baseline of Spieker et al.: by the last four verdicts, then by how long a test has been idle.</summary>
internal static class RecentFailures
{
    /// <summary>A rough chance of failing, in which each of the last four runs counts twice as much as the one before it.</summary>
    public static double Chance(TestSummary? summary)
    {
        double chance = summary is null ? 0.25 : 0.01;
        for (int age = 0; age < 4; age++)
        {
            chance += ((summary?.Recent ?? 0) >> age & 1) * 0.5 / (1 << age);
        }

        return chance;
    }

    /// <summary>Indices, first to run first. Ties keep the given order.</summary>
    public static int[] Order(TestSummary?[] summaries) =>
        [.. Enumerable.Range(0, summaries.Length).OrderByDescending(test => Chance(summaries[test])).ThenBy(test => summaries[test]?.LastCycle ?? 0)];
}
