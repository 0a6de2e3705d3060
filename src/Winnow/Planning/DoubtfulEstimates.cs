namespace Winnow.Planning;

/// <summary>
/// A test that does not run is not timed again, so an estimate that keeps it out of the budget would stand for good.
/// Where such an estimate rests on a guess or on one slow run, the plan takes a lower one, and the run settles it.
/// Times are microseconds.
/// </summary>
internal static class DoubtfulEstimates
{
    /// <summary>A start-up or set-up is doubted once it takes one part in this many of an agent's time.</summary>
    private const int PartsOfLimit = 2;

    /// <param name="tests">The tests that have an available agent.</param>
    /// <param name="longest">The most time that any agent has.</param>
    /// <param name="countStartups">Whether start-ups come out of that time.</param>
    public static void Lower(Candidate[] tests, long longest, bool countStartups)
    {
        long doubted = longest / PartsOfLimit;
        bool anyNew = Array.Exists(tests, test => test.IsNew);
        foreach (Candidate test in tests)
        {
            if (countStartups && test.Startup > doubted)
            {
                test.Startup = Math.Min(test.Startup, test.ProvenStartup);
            }

            if (test.SetUp is { } setUp && setUp.Time > doubted)
            {
                setUp.Time = Math.Min(setUp.Time, setUp.Proven);
            }

            long room = longest - (test.Cost(countStartups) - test.Duration);
            if (test.Duration <= room || room <= 0)
            {
                continue;
            }

            if (test.Guessed)
            {
                test.Duration = Math.Max(1, room / PartsOfLimit);
            }
            else if (test.Lowest <= room && !(test.Failing && anyNew))
            {
                // One that hangs would use up the clock, so it waits until the new tests have had their turn.
                test.Duration = test.Lowest;
            }
        }
    }
}
