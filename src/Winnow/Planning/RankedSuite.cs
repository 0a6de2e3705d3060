using Winnow.History;
using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Auto;

namespace Winnow.Planning;

/// <summary>The rank stage of a plan: the suite as candidates, most urgent first, with the ranker's view of them.</summary>
internal sealed record RankedSuite(Candidate[] Candidates, Ranker Ranker, Assessment Tests)
{
    private static readonly RunnerCost NoCost = new(Startup: 0, Pace: 1);

    /// <summary>The cost assumed for a group that has not been measured yet.</summary>
    private static readonly RunnerCost Unmeasured = new(Startup: 0.5, Pace: 1);

    public static RunnerCost CostOf(string? group, Dictionary<string, RunnerCost> known) =>
        group is null ? NoCost : known.GetValueOrDefault(group, Unmeasured);

    public static RankedSuite Of(PlanRequest request, HistoryStore store, HashSet<string> forced, Action<string> warn)
    {
        Task<(Ranker, Dictionary<string, RunnerCost>)> restoring = Task.Run(() =>
            (Checkpoints.Restore(store, request.Ranker), store.RunnerCosts())
        );
        ListedTest[] listed;
        Demand[] demands;
        try
        {
            listed = [.. request.Suite.DistinctBy(test => test.Id)];
            string[] ids = [.. listed.Select(test => test.Id)];
            Array.Sort(ids, listed, StringComparer.Ordinal);
            demands = Demand.Of(ids, request.Lab, forced, warn);
        }
        finally
        {
            Task.WaitAny(restoring);
        }

        (Ranker ranker, Dictionary<string, RunnerCost> costs) = restoring.GetAwaiter().GetResult();
        Assessment tests = ranker.Model.Assess([.. listed.Select(test => test.Id.HistoryKey)], request.Changes);
        double[] priorities = ranker.Priorities(tests);
        int[] order = ranker.Order(tests, priorities);
        RunnerCost Cost(int test) => CostOf(listed[test].Group, costs);

        // The ranker counts test time, of which a framework that runs tests in parallel fits more into a budget.
        double total = tests.Durations.Sum();
        double pace = total > 0 ? order.Sum(test => tests.Durations[test] * Cost(test).Pace) / total : 1;
        double[] each =
        [
            .. request.Lab.Agents.Select(agent =>
                (agent.Budget ?? request.Budget?.Time)?.TotalSeconds / pace
                ?? (request.Budget?.Share is < 1 and double share ? share * total / request.Lab.Agents.Count : total)
            ),
        ];
        Dictionary<int, int> due = Starvation
            .Due(tests, request.Ranker.IdleLimit, each.Sum(), each.Max())
            .Select((test, place) => (test, place))
            .ToDictionary();
        bool auto = request.Ranker.Name == RankerSettings.Auto;
        Candidate[] candidates =
        [
            .. order
                .Where(test => request.Done?.Contains(listed[test].Id) != true)
                .Select(
                    (test, rank) =>
                        new Candidate
                        {
                            Id = listed[test].Id,
                            Index = test,
                            Group = listed[test].Group,
                            Demand = demands[test],
                            Duration = Math.Max(1, Micros.From(tests.Durations[test] * Cost(test).Pace)),
                            Startup = Micros.From(Cost(test).Startup),
                            Guessed = !tests.IsTimed(test),
                            IsNew = tests.IsNew(test),
                            Due = due.TryGetValue(test, out int place) ? place : null,
                            Chance = ranker.Model.Chance(tests, test),

                            // Another ranker's priorities have no scale, so the worth of a second falls with its order.
                            Worth = auto
                                ? priorities[test]
                                    * ((tests.Durations[test] / tests.MeanDuration) + ranker.Settings.Tuning.CostFloor)
                                : Math.Max(tests.Durations[test] / tests.MeanDuration, 1e-6) / (1 + rank),
                            Urgency = auto ? ranker.Model.Chance(tests, test) : 1.0 / (1 + rank),
                            Rank = rank,
                        }
                ),
        ];
        return new RankedSuite(candidates, ranker, tests);
    }
}
