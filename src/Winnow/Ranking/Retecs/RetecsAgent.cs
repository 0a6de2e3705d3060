using Winnow.Model;
using Winnow.Ranking.Auto;

namespace Winnow.Ranking.Retecs;

/// <summary>
/// A reinforcement-learning agent of Spieker, Gotlieb, Marijan and Mossige (2017). Its random choices depend only on
/// the seed, the cycle and the test, so it can work out after a cycle which actions it took, and needs no record of
/// them.
/// </summary>
internal abstract class RetecsAgent(RankerSettings settings)
{
    /// <summary>The part of the exploration rate's distance from its floor that each cycle keeps.</summary>
    private const double ExplorationDecay = 0.99;

    /// <summary>Sets the agent's random numbers apart from those that break ties.</summary>
    private const int SeedOffset = 1;

    protected RankerSettings Settings => settings;

    /// <summary>Each test's reward. One that did not run gets none, except under Failure Count.</summary>
    /// <param name="kind">The reward function.</param>
    /// <param name="count">How many tests the cycle had.</param>
    /// <param name="results">The results, in the order in which the tests ran.</param>
    public static double[] Rewards(Reward kind, int count, IReadOnlyList<Observation> results) =>
        kind switch
        {
            Reward.FailureCount => FailureCountRewards(count, results),
            Reward.TestCaseFailure => TestCaseFailureRewards(count, results),
            _ => TimeRankedRewards(count, results),
        };

    /// <summary>Each test's priority.</summary>
    public abstract double[] Act(Assessment tests);

    public void Learn(Assessment tests, IReadOnlyList<Observation> results) =>
        Reinforce(tests, Rewards(settings.Reward, tests.Count, results));

    public abstract void Save(BinaryWriter writer);

    public abstract void Load(BinaryReader reader);

    protected abstract void Reinforce(Assessment tests, double[] rewards);

    protected SeededRandom RandomFor(Assessment tests, int test) => tests.RandomFor(test, settings.Seed + SeedOffset);

    /// <summary>The rate falls towards half its first value, as in the authors' code, and never to nothing.</summary>
    protected double ExplorationRate(Assessment tests, double defaultRate)
    {
        double firstRate = settings.Exploration ?? defaultRate;
        double decay = Math.Pow(ExplorationDecay, tests.Cycle - 1);
        return firstRate * (1 + decay) / 2;
    }

    private static bool RanAndFailed(Observation result) => result is { Ran: true, Verdict: >= Verdict.Flaky };

    private static double[] FailureCountRewards(int count, IReadOnlyList<Observation> results)
    {
        double failures = results.Count(RanAndFailed);
        return [.. Enumerable.Repeat(failures, count)];
    }

    private static double[] TestCaseFailureRewards(int count, IReadOnlyList<Observation> results)
    {
        double[] rewards = new double[count];
        foreach (Observation result in results.Where(RanAndFailed))
        {
            rewards[result.Test] = 1;
        }

        return rewards;
    }

    private static double[] TimeRankedRewards(int count, IReadOnlyList<Observation> results)
    {
        double[] rewards = new double[count];
        int failures = results.Count(RanAndFailed);
        int failuresSoFar = 0;
        foreach (Observation result in results)
        {
            if (RanAndFailed(result))
            {
                rewards[result.Test] = failures;
                failuresSoFar++;
            }
            else if (result.Ran)
            {
                // A pass loses one for each failure that it held up.
                rewards[result.Test] = failuresSoFar;
            }
        }

        return rewards;
    }
}
