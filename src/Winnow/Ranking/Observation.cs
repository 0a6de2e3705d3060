using Winnow.Model;
using Winnow.Ranking.Auto;

namespace Winnow.Ranking;

/// <summary>What a ranker is told of one test after a cycle.</summary>
/// <param name="Test">Its index in the cycle's <see cref="Assessment"/>.</param>
/// <param name="Verdict">How it ended.</param>
/// <param name="Duration">Seconds, if known.</param>
/// <param name="Ran">False where a replay shows the result of a test that was not selected.</param>
internal readonly record struct Observation(int Test, Verdict Verdict, double? Duration, bool Ran = true)
{
    /// <summary>A flaky pass costs a retry but breaks no build, so it counts as this part of a failure.</summary>
    public const double FlakyWeight = 0.3;

    /// <summary>How much of a failure it counts as, from 0 to 1.</summary>
    public double Failure =>
        Verdict switch
        {
            Verdict.Failed => 1,
            Verdict.Flaky => FlakyWeight,
            _ => 0,
        };
}
