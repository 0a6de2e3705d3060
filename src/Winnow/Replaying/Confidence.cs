using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Replaying;

/// <summary>
/// Finds by bisection the smallest share of the suite with which the planner would have caught a given share of
/// failing builds.
/// </summary>
internal static class Confidence
{
    /// <summary>Budgets are tried in steps of 5%.</summary>
    private const int Steps = 20;

    /// <summary>Only the latest cycles that hold this many results are replayed, to bound the wait.</summary>
    private const long MostResults = 1_500_000;

    private const int FewestFailingBuilds = 5;
    private const int FailingBuildsForCertainty = 100;

    /// <summary>Keeps rounding from deciding a comparison of shares.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>
    /// The request with the budget that its confidence calls for. One with no confidence stays as it is.
    /// </summary>
    /// <param name="request">The request for the next cycle, with its suite.</param>
    /// <param name="store">The history.</param>
    /// <param name="warn">Hears of what makes the choice less sure.</param>
    /// <param name="inform">Hears how the budget did.</param>
    public static PlanRequest SettleBudget(
        PlanRequest request,
        HistoryStore store,
        Action<string> warn,
        Action<string> inform
    )
    {
        if (request.Confidence is not { } wanted)
        {
            return request;
        }

        List<ReplayCycle> history = store.Snapshot(() => LatestCycles(store, warn));
        int failing = history.Count(cycle => cycle.HasFailure);
        string builds = Wording.Count(failing, "failing build");
        int needed = FailingBuildsNeeded(wanted);
        if (failing < needed)
        {
            warn(
                $"the history is too thin to tell what catches {wanted * 100:0.##}% of failing builds: "
                    + $"it has {builds} and needs {needed}, so every test is planned"
            );
            return request with { Budget = Budget.OfShare(1), Confidence = null };
        }

        var replay = new PlannedReplay(WithCoverSettled(request, store), store.RunnerCosts());
        (Budget budget, double caught) = SmallestBudget(replay, history, wanted);
        inform($"A budget of {budget} caught {Math.Round(caught * failing):N0} of {builds} in replay.");
        return request with { Budget = budget, Confidence = null };
    }

    private static (Budget Budget, double Caught) SmallestBudget(
        PlannedReplay replay,
        List<ReplayCycle> history,
        double wanted
    )
    {
        int tooLow = 0;
        int enough = Steps;
        double caught = 1;
        while (enough - tooLow > 1)
        {
            int middle = (tooLow + enough) / 2;
            double share = ReplayScore.Of(replay.Steps(history, BudgetAt(middle))).BuildsCaught!.Value;
            if (share >= wanted - Tolerance)
            {
                enough = middle;
                caught = share;
            }
            else
            {
                tooLow = middle;
            }
        }

        return (BudgetAt(enough), caught);
    }

    private static List<ReplayCycle> LatestCycles(HistoryStore store, Action<string> warn)
    {
        long before = store.PositionBefore(MostResults, int.MaxValue);
        return ReplayCycle.Gather(store.Cycles(after: before), null, warn);
    }

    /// <summary>With fewer, even one miss in twenty (for 95%) could not have been seen.</summary>
    private static int FailingBuildsNeeded(double wanted)
    {
        if (wanted >= 1)
        {
            return FailingBuildsForCertainty;
        }

        int perMiss = (int)Math.Ceiling((1 / (1 - wanted)) - Tolerance);
        return Math.Max(FewestFailingBuilds, perMiss);
    }

    /// <summary>Past suites may not be able to cover today's items, so they get the tests of today's cover.</summary>
    private static PlanRequest WithCoverSettled(PlanRequest request, HistoryStore store)
    {
        if (request.Cover is null)
        {
            return request;
        }

        Plan plan = CyclePlanner.Plan(request, store);
        return request with { Cover = null, Forced = new HashSet<TestId>(plan.Forced, TestId.ByHistoryKey) };
    }

    private static Budget BudgetAt(int step) => Budget.OfShare((double)step / Steps);
}
