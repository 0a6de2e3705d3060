using Winnow.History;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Ranking;

namespace Winnow.Planning;

/// <summary>What planning has learned from past cycles.</summary>
/// <param name="Ranker">Knows each test's chance of failing and its duration.</param>
/// <param name="Costs">What starting each group's runner costs.</param>
/// <param name="Visits">What has run where; null for interchangeable agents, which are not rotated.</param>
internal sealed record Experience(Ranker Ranker, Dictionary<string, RunnerCost> Costs, Visits? Visits)
{
    /// <summary>The company that each test is known to need.</summary>
    public Dictionary<TestId, Reach> Dependences { get; init; } = [];

    /// <summary>What tests use; read only for a plan that knows its change.</summary>
    public ImpactMap Map { get; init; } = ImpactMap.Empty;

    public static Experience Of(HistoryStore store, PlanRequest request)
    {
        Ranker ranker = Checkpoints.Restore(store, request.Ranker);
        Visits? visits = request.Lab.Named ? Checkpoints.Restore(store, new Visits(request.Lab)) : null;
        return new Experience(ranker, store.RunnerCosts(), visits)
        {
            Dependences = store.Dependences(),
            Map = request.Impact is null ? ImpactMap.Empty : store.Map(),
        };
    }
}
