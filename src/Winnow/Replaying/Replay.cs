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

/// <summary>Plays a history back to a ranker that starts with no knowledge, under a budget.</summary>
internal static class Replay
{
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
            Assessment tests = ranker.Model.Assess(cycle.Keys, cycle.Changes);
            int[] order = Order(ranker, tests, Seconds(budget, tests.Durations));

            // Only from here on are the cycle's real durations used.
            var ran = new List<int>();
            double limit = Seconds(budget, cycle.Durations);
            double elapsed = 0;
            foreach (int test in order)
            {
                if (elapsed + cycle.Durations[test] <= limit)
                {
                    elapsed += cycle.Durations[test];
                    ran.Add(test);
                }
            }

            yield return new ReplayStep(cycle, tests, order, ran, ranker);
            IEnumerable<int> hidden = fullFeedback ? order.Except(ran) : [];
            ranker.Learn(
                tests,
                [
                    .. ran.Concat(hidden)
                        .Select(
                            (test, place) =>
                                new Observation(test, cycle.Verdicts[test], cycle.Durations[test], place < ran.Count)
                        ),
                ],
                listed: true
            );
        }
    }

    private static double Seconds(Budget budget, double[] durations) =>
        budget.Time?.TotalSeconds ?? (durations.Sum() * (budget.Share!.Value + 1e-9));

    /// <summary>
    /// The ranker's order. A plan takes new and overdue tests whatever their rank; here they move up to the middle of the
    /// time that the others leave, so that they fit even if estimates are off. The paper's rankers keep their own order for new tests.
    /// </summary>
    private static int[] Order(Ranker ranker, Assessment tests, double budget)
    {
        int[] order = ranker.Order(tests, ranker.Priorities(tests));
        HashSet<int> required =
        [
            .. ranker.Settings.Name == RankerSettings.Auto ? order.Where(tests.IsNew) : [],
            .. Starvation.Due(tests, ranker.Settings.IdleLimit, budget, budget),
        ];
        if (required.Count == 0)
        {
            return order;
        }

        double room = (budget - required.Sum(test => tests.Durations[test])) / 2;
        int lead = order
            .TakeWhile((test, place) => required.Contains(test) || (room -= tests.Durations[test]) >= 0 || place == 0)
            .Count();
        return
        [
            .. order[..lead],
            .. order[lead..].Where(required.Contains),
            .. order[lead..].Where(test => !required.Contains(test)),
        ];
    }
}
