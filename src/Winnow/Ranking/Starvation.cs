using Winnow.Ranking.Auto;

namespace Winnow.Ranking;

/// <summary>
/// Picks the tests that must run now so that none goes unrun for too long. Tests that last ran together all fall due
/// together, so it looks ahead and starts on them early enough, longest idle first.
/// </summary>
internal static class Starvation
{
    /// <summary>Twice the steady rate leaves room for tests that do not divide evenly.</summary>
    private const double PaceOverSteadyRate = 2;

    /// <summary>
    /// The part of the budget that a backlog may take. So one is worked off gradually, as after a long pause, and
    /// leaves room for likely failures.
    /// </summary>
    private const double BacklogShare = 0.5;

    /// <summary>Seconds added to each test, so that one that takes no time falls due too.</summary>
    private const double Epsilon = 1e-9;

    /// <param name="tests">The suite.</param>
    /// <param name="limit">The most cycles for which a test may be passed over; 0 for no limit.</param>
    /// <param name="budget">Seconds of tests that a cycle can run.</param>
    /// <param name="longest">The longest test that could run at all.</param>
    /// <returns>The tests that are due, most overdue first.</returns>
    public static List<int> Due(Assessment tests, int limit, double budget, double longest)
    {
        if (limit == RankerSettings.NoIdleLimit)
        {
            return [];
        }

        int[] queue =
        [
            .. Enumerable
                .Range(0, tests.Count)
                .Where(test => tests.PassedOver[test] > 0 && tests.Durations[test] <= longest)
                .OrderByDescending(test => tests.PassedOver[test]),
        ];

        // The seconds of the queue that each later cycle is expected to run.
        double pace = Math.Min(budget, PaceOverSteadyRate * tests.Durations.Sum() / limit);
        double needed = SecondsNeededNow(tests, queue, limit, pace);
        double allowed = Math.Max(pace, BacklogShare * budget);
        return TakeSeconds(tests, queue, Math.Min(needed, allowed));
    }

    /// <summary>How much of the queue must run now for later cycles to reach each of its tests in time.</summary>
    private static double SecondsNeededNow(Assessment tests, int[] queue, int limit, double pace)
    {
        double secondsThroughTest = 0;
        double needed = 0;
        foreach (int test in queue)
        {
            secondsThroughTest += tests.Durations[test] + Epsilon;
            int cyclesLeft = Math.Max(0, limit - tests.PassedOver[test]);
            double shortfall = secondsThroughTest - (cyclesLeft * pace);
            needed = Math.Max(needed, shortfall);
        }

        return needed;
    }

    /// <summary>The fewest tests from the front of the queue that take at least this long.</summary>
    private static List<int> TakeSeconds(Assessment tests, int[] queue, double seconds)
    {
        var taken = new List<int>();
        double remaining = seconds;
        for (int place = 0; place < queue.Length && remaining > 0; place++)
        {
            int test = queue[place];
            taken.Add(test);
            remaining -= tests.Durations[test];
        }

        return taken;
    }
}
