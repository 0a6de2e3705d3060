using Winnow.Covering;
using Winnow.History;
using Winnow.Impact;
using Winnow.Model;

namespace Winnow.Planning;

/// <summary>
/// The one planner. It joins the stages: find what each test demands, rank the suite, select what fits the budget,
/// cut the selection into batches, and schedule those.
/// </summary>
internal static class CyclePlanner
{
    /// <summary>How long to search for a cheaper cover, in nominal seconds.</summary>
    private const double CoverSearchSeconds = 0.3;

    /// <summary>Plans the cycle that follows those in the store.</summary>
    public static Plan Plan(PlanRequest request, HistoryStore store)
    {
        // The history is read while the suite is sorted.
        Task<Experience> learning = Task.Run(() => Experience.Of(store, request));
        Plan plan;
        try
        {
            plan = Plan(request, () => learning.GetAwaiter().GetResult());
        }
        finally
        {
            Task.WaitAny(learning);
        }

        if (LockGroups.CauseOfCohorts(plan) is not { } cause)
        {
            return plan;
        }

        Plan withLock = Plan(request with { Lab = request.Lab with { NoSharedLock = false } }, store);
        plan.CompareWith(withLock, PlanWarnings.CostOfNoLock(cause, plan, withLock));
        return plan;
    }

    /// <summary>Plans a cycle from what has been learned, which is asked for once it is needed.</summary>
    public static Plan Plan(PlanRequest request, Func<Experience> learned)
    {
        ListedTest[] listed = RankedSuite.Sort(request.Suite);
        TestId[] ids = Array.ConvertAll(listed, test => test.Id);
        var warnings = new List<string>();
        ChangeImpact? impact = request.Impact is { } change ? ChangeImpact.Of(change, ids, () => learned().Map) : null;
        Experience experience = learned();
        var suite = new RankedSuite(request, listed, experience, impact);
        if (request is { Budget: null, RunsToTheEnd: true, Lab: { Agents.Count: 1, Rules.Count: > 0 } })
        {
            suite.Order.KeepGroupsWhole();
        }

        Demand[] demands = Demands.Of(
            ids,
            request.Lab,
            request.Forced,
            warnings.Add,
            suite.Order,
            request.Narrowing.IsAny
        );
        HashSet<TestId> forced = request.Forced;
        if (request.Cover is not null)
        {
            forced = [.. forced, .. CheapestCover(request, ids, suite, demands)];
            demands = Demands.Of(ids, request.Lab, forced, _ => { }, suite.Order);
        }

        Candidate[] candidates = suite.Candidates(request, demands);
        var fit = new BudgetFit(request, candidates, experience.Visits);
        var plan = new Plan(request, suite, candidates, fit.Solve())
        {
            Limits = fit.Limits,
            Visits = experience.Visits,
            Forced = forced,
        };
        RequireAgentsForAlways(plan);
        plan.Warn([.. warnings, .. PlanWarnings.Of(plan)]);
        return plan;
    }

    /// <summary>The quickest tests that cover the items. Those that run anyway, or have run, cost nothing.</summary>
    private static IEnumerable<TestId> CheapestCover(
        PlanRequest request,
        TestId[] ids,
        RankedSuite suite,
        Demand[] demands
    )
    {
        var costs = new Dictionary<string, double?>();
        for (int test = 0; test < ids.Length; test++)
        {
            if (demands[test].Agents.Length > 0)
            {
                bool free = demands[test].Always || request.Done.Contains(ids[test]);
                costs[ids[test].Text] = free ? 0 : Micros.ToSeconds(suite.WallTime(test));
            }
        }

        CoverFile cover = request.Cover!.Among(ids);
        (CoverProblem problem, string[] tests, _) = cover.Pose(test => costs.GetValueOrDefault(test));
        return CoverSolver
            .Solve(problem, null, request.Ranker.Seed, CoverSearchSeconds)
            .Sets.Select(set => new TestId(tests[set]));
    }

    private static void RequireAgentsForAlways(Plan plan)
    {
        if (plan.Omitted.Find(test => test.Demand is { Always: true, Agents: [] }) is { } stranded)
        {
            throw new InputException(
                $"{stranded.Id.Quoted} must always run, and every agent that suits it is unavailable",
                "make one available, or change the rule"
            );
        }
    }
}
