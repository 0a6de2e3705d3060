using Winnow.Model;
using Winnow.Ranking.Auto;

namespace Winnow.Ranking.Retecs;

/// <summary>
/// A reinforcement-learning agent of Spieker, Gotlieb, Marijan and Mossige (2017). Its random choices depend only on the
/// seed, the cycle and the test, so it can work out after a cycle which actions it took, and needs no record of them.
/// </summary>
internal abstract class RetecsAgent(RankerSettings settings)
{
    protected RankerSettings Settings => settings;

    /// <summary>Each test's reward. One that did not run gets none, except under Failure Count.</summary>
    /// <param name="kind">The reward function.</param>
    /// <param name="count">How many tests the cycle had.</param>
    /// <param name="results">The results, in the order in which the tests ran.</param>
    public static double[] Rewards(Reward kind, int count, IReadOnlyList<Observation> results)
    {
        int failures = results.Count(result => result is { Ran: true, Verdict: >= Verdict.Flaky });
        double[] rewards = [.. Enumerable.Repeat(kind == Reward.FailureCount ? failures : 0.0, count)];
        int failuresSoFar = 0;
        foreach (Observation result in results.Where(result => result.Ran && kind != Reward.FailureCount))
        {
            bool failed = result.Verdict >= Verdict.Flaky;
            failuresSoFar += failed ? 1 : 0;

            // Time-ranked: a pass loses one for each failure that it held up.
            rewards[result.Test] =
                kind == Reward.TestCaseFailure ? (failed ? 1 : 0)
                : failed ? failures
                : failuresSoFar;
        }

        return rewards;
    }

    /// <summary>Each test's priority.</summary>
    public abstract double[] Act(Assessment tests);

    public void Learn(Assessment tests, IReadOnlyList<Observation> results) =>
        Reinforce(tests, Rewards(settings.Reward, tests.Count, results));

    public abstract void Save(BinaryWriter writer);

    public abstract void Load(BinaryReader reader);

    protected abstract void Reinforce(Assessment tests, double[] rewards);

    protected SeededRandom DrawsFor(Assessment tests, int test) =>
        SeededRandom.For(settings.Seed + 1, (ulong)tests.Cycle, SeededRandom.Hash(tests.Keys[test]));

    /// <summary>The rate falls towards half its first value, as in the authors' code, and never to nothing.</summary>
    protected double ExplorationRate(Assessment tests, double standard) =>
        (settings.Exploration ?? standard) * (1 + Math.Pow(0.99, tests.Cycle - 1)) / 2;
}
