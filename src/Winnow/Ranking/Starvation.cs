using Winnow.Ranking.Auto;

namespace Winnow.Ranking;

/// <summary>
/// Picks the tests that must run now so that none goes unrun for too long. Tests that last ran together all fall due
/// together, so it looks ahead and starts on them early enough, longest idle first.
/// </summary>
internal static class Starvation
{
    /// <param name="tests">The suite.</param>
    /// <param name="limit">The most cycles for which a test may be passed over; 0 for no limit.</param>
    /// <param name="budget">Seconds of tests that a cycle can run.</param>
    /// <param name="longest">The longest test that could run at all.</param>
    /// <returns>The tests that are due, most overdue first.</returns>
    public static List<int> Due(Assessment tests, int limit, double budget, double longest)
    {
        if (limit == 0)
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

        // Twice the steady rate leaves room for tests that do not divide evenly.
        double pace = Math.Min(budget, 2 * tests.Durations.Sum() / limit);
        (double ahead, double needed) = (0, 0);
        foreach (int test in queue)
        {
            ahead += tests.Durations[test] + 1e-9;
            needed = Math.Max(needed, ahead - (Math.Max(0, limit - tests.PassedOver[test]) * pace));
        }

        // A backlog, as after a long pause, is worked off gradually and leaves room for likely failures.
        needed = Math.Min(needed, Math.Max(pace, budget / 2));
        var due = new List<int>();
        for (int i = 0; i < queue.Length && needed > 0; needed -= tests.Durations[queue[i++]])
        {
            due.Add(queue[i]);
        }

        return due;
    }
}
