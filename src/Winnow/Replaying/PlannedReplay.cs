using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Ranking;

namespace Winnow.Replaying;

/// <summary>
/// Plays a history back to the planner itself: each cycle is planned as <c>run</c> would have, from estimates alone
/// and with today's agents and rules, and exactly the selected tests are taken to have run.
/// </summary>
/// <param name="today">The request for the next cycle.</param>
/// <param name="costs">What starting each group's runner costs.</param>
internal sealed class PlannedReplay(PlanRequest today, Dictionary<string, RunnerCost> costs)
{
    private readonly Dictionary<TestId, ListedTest> _listed = today
        .Suite.DistinctBy(test => test.Id, TestId.ByHistoryKey)
        .ToDictionary(test => test.Id, TestId.ByHistoryKey);

    /// <summary>The cycles one by one. The planner learns from each when the next is asked for.</summary>
    public IEnumerable<ReplayStep> Steps(IEnumerable<ReplayCycle> history, Budget budget)
    {
        Visits? visits = today.Lab.Named ? new Visits(today.Lab) : null;
        var experience = new Experience(new Ranker(today.Ranker), costs, visits);
        foreach (ReplayCycle cycle in history)
        {
            PlanRequest request = today with
            {
                Suite = Array.ConvertAll(cycle.Ids, AsListed),
                Budget = budget,
                Changes = cycle.Changes,
                Impact = null,
                Done = [],
                Quick = true,
            };
            Plan plan = CyclePlanner.Plan(request, () => experience);

            // A cycle's tests are sorted as the planner sorts them, so the two agree on indices.
            List<int> ran = [.. plan.Tests.Select(test => test.Candidate.Index)];
            int[] order = [.. ran, .. plan.Omitted.Select(test => test.Index)];
            var step = new ReplayStep(cycle, plan.Suite.Assessment, order, ran, experience.Ranker);
            yield return step;
            Replay.Teach(step, fullFeedback: false);
            visits?.Learn(new CycleResults(new Cycle(cycle.Name), [.. plan.Tests.Select(Visit)]));
        }
    }

    private ListedTest AsListed(TestId id) =>
        _listed.TryGetValue(id, out ListedTest? listed) ? listed with { Id = id } : new ListedTest(id);

    private static Attempt Visit(PlannedTest test) =>
        new(test.Candidate.Id, Outcome.Passed, null) { Agent = test.Agent };
}
