using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Ranking.Auto;

namespace Winnow.Replaying;

/// <summary>How one replayed cycle went.</summary>
/// <param name="Cycle">The cycle.</param>
/// <param name="Tests">What the ranker made of it beforehand.</param>
/// <param name="Order">All its tests, first to run first.</param>
/// <param name="Ran">The tests that fitted, in order.</param>
/// <param name="Ranker">The ranker, which has not yet learned from this cycle.</param>
internal sealed record ReplayStep(ReplayCycle Cycle, Assessment Tests, int[] Order, List<int> Ran, Ranker Ranker);

/// <summary>
/// Plays a history back to a ranker that starts with no knowledge, under a budget. Each cycle is ranked as a plan
/// would rank it. The order is then walked on one agent, by the protocol under which rankers' scores are compared: a
/// test runs if its real duration still fits.
/// </summary>
internal static class Replay
{
    /// <summary>Added to a share, so that rounding cannot keep out a test that fits exactly.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>The cycles one by one. The ranker learns from each when the next is asked for.</summary>
    /// <param name="history">The cycles.</param>
    /// <param name="settings">The ranker.</param>
    /// <param name="budget">The time for each cycle, on one agent.</param>
    /// <param name="fullFeedback">Whether the ranker is shown the results of tests that it did not run.</param>
    public static IEnumerable<ReplayStep> Steps(
        IEnumerable<ReplayCycle> history,
        RankerSettings settings,
        Budget budget,
        bool fullFeedback = false
    )
    {
        var ranker = new Ranker(settings);
        foreach (ReplayCycle cycle in history)
        {
            var ranking = new TestRanking(ranker, cycle.Ids, cycle.Changes);
            int[] order = Order(ranking, Seconds(budget, ranking.Assessment.Durations));

            // Only from here on are the cycle's real durations used.
            List<int> ran = Walk(order, cycle.Durations, Seconds(budget, cycle.Durations));
            var step = new ReplayStep(cycle, ranking.Assessment, order, ran, ranker);
            yield return step;
            Teach(step, fullFeedback);
        }
    }

    /// <summary>Shows the ranker the results of the tests that ran, and perhaps of the others.</summary>
    public static void Teach(ReplayStep step, bool fullFeedback)
    {
        ReplayCycle cycle = step.Cycle;
        List<Observation> results = step.Ran.ConvertAll(test => Observe(test, ran: true));
        if (fullFeedback)
        {
            results.AddRange(step.Order.Except(step.Ran).Select(test => Observe(test, ran: false)));
        }

        step.Ranker.Learn(step.Tests, results, listed: true);

        Observation Observe(int test, bool ran) => new(test, cycle.Verdicts[test], cycle.Durations[test], ran);
    }

    private static double Seconds(Budget budget, double[] durations) =>
        budget.Time?.TotalSeconds ?? (durations.Sum() * (budget.Share!.Value + Tolerance));

    private static List<int> Walk(int[] order, double[] durations, double limit)
    {
        var ran = new List<int>();
        double elapsed = 0;
        foreach (int test in order)
        {
            if (elapsed + durations[test] <= limit)
            {
                elapsed += durations[test];
                ran.Add(test);
            }
        }

        return ran;
    }

    /// <summary>
    /// A plan takes new and overdue tests whatever their rank. Here they move up to the middle of the time that they
    /// leave to the others, so that they fit even if estimates are off.
    /// </summary>
    private static int[] Order(TestRanking ranking, double budget)
    {
        int[] order = ranking.Order;
        double[] estimates = ranking.Assessment.Durations;

        // The paper's rankers keep their own order for new tests.
        IEnumerable<int> fresh = ranking.IsAuto ? order.Where(ranking.Assessment.IsNew) : [];
        HashSet<int> required = [.. fresh, .. ranking.Due(budget, longest: budget)];
        if (required.Count == 0)
        {
            return order;
        }

        double room = (budget - required.Sum(test => estimates[test])) / 2;
        int lead = 0;
        foreach (int test in order)
        {
            if (!required.Contains(test))
            {
                room -= estimates[test];
                if (room < 0 && lead > 0)
                {
                    break;
                }
            }

            lead++;
        }

        int[] rest = order[lead..];
        return [.. order[..lead], .. rest.Where(required.Contains), .. rest.Where(test => !required.Contains(test))];
    }
}
