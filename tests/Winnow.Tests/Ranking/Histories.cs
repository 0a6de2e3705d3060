using Winnow.History;
using Winnow.Model;
using Winnow.Replaying;

namespace Winnow.Tests.Ranking;

/// <summary>Made-up histories to replay.</summary>
internal static class Histories
{
    /// <param name="cycles">How many cycles there are.</param>
    /// <param name="tests">How many tests each has.</param>
    /// <param name="fails">Whether, in a cycle, a test fails. Both count from 0.</param>
    /// <param name="seconds">Each test's duration; one second if not given.</param>
    public static List<ReplayCycle> Make(
        int cycles,
        int tests,
        Func<int, int, bool> fails,
        Func<int, double>? seconds = null
    )
    {
        var history = new List<CycleResults>();
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            var attempts = new List<Attempt>();
            for (int test = 0; test < tests; test++)
            {
                Outcome outcome = fails(cycle, test) ? Outcome.Failed : Outcome.Passed;
                attempts.Add(new Attempt(new TestId($"t{test:00}"), outcome, seconds?.Invoke(test) ?? 1));
            }

            history.Add(new CycleResults(new Cycle($"{cycle}"), attempts));
        }

        return ReplayCycle.Gather(history, null, Assert.Fail);
    }
}
