using Winnow.History;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Text;

namespace Winnow.Replaying;

/// <summary>Finds the smallest share of the suite that, in replay, caught a given share of failing builds.</summary>
internal static class Confidence
{
    private const int Steps = 20;

    /// <summary>Only the latest cycles that hold this many results are replayed, to bound the wait.</summary>
    private const long MostResults = 1_500_000;

    /// <summary>The budget, in steps of 5%, and a sentence on how it was found. Where history cannot tell, the budget is the whole suite.</summary>
    public static (Budget Budget, bool Known, string Finding) Choose(
        HistoryStore store,
        RankerSettings settings,
        double wanted,
        Action<string> warn
    )
    {
        List<ReplayCycle> history = store.Snapshot(() =>
            ReplayCycle.Gather(store.Cycles(after: store.PositionBefore(MostResults, int.MaxValue)), null, warn)
        );
        int failing = history.Count(cycle => Enumerable.Range(0, cycle.Ids.Length).Any(cycle.Failed));

        // With fewer, even one miss in twenty (for 95%) could not have been seen.
        int needed = wanted < 1 ? Math.Max(5, (int)Math.Ceiling((1 / (1 - wanted)) - 1e-9)) : 100;
        if (failing < needed)
        {
            return (
                Budget.OfShare(1),
                false,
                $"the history is too thin to tell what catches {wanted * 100:0.##}% of failing builds: it has {Wording.Count(failing, "failing build")} and needs {needed}, so every test is planned"
            );
        }

        (int tooLow, int enough, double caught) = (0, Steps, 1);
        while (enough - tooLow > 1)
        {
            int middle = (tooLow + enough) / 2;
            double share = ReplayScore
                .Of(Replay.Steps(history, settings, Budget.OfShare((double)middle / Steps)))
                .BuildsCaught!.Value;
            (tooLow, enough, caught) = share >= wanted - 1e-9 ? (tooLow, middle, share) : (middle, enough, caught);
        }

        Budget budget = Budget.OfShare((double)enough / Steps);
        return (
            budget,
            true,
            $"A budget of {budget} caught {Math.Round(caught * failing):N0} of {Wording.Count(failing, "failing build")} in replay."
        );
    }
}
