using System.Runtime.InteropServices;
using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Auto;

namespace Winnow.History;

/// <summary>Teaches a ranker from stored cycles.</summary>
internal sealed class RankerLearner(RankerSettings settings) : ILearner
{
    public Ranker Ranker { get; } = new(settings);

    public string Name => settings.StateName;

    public int Version => Ranker.StateVersion;

    public void Learn(CycleResults cycle)
    {
        var places = new Dictionary<TestId, int>(cycle.Attempts.Count);
        var tallies = new List<Tally>(cycle.Attempts.Count);
        foreach (Attempt attempt in cycle.Attempts)
        {
            ref int place = ref CollectionsMarshal.GetValueRefOrAddDefault(places, attempt.Test, out bool known);
            if (!known)
            {
                place = tallies.Count;
                tallies.Add(default);
            }

            CollectionsMarshal.AsSpan(tallies)[place].Add(attempt);
        }

        Assessment tests = Ranker.Model.Assess(
            [.. places.Keys.Concat(cycle.Unrun ?? []).Select(test => test.HistoryKey)],
            cycle.Changes
        );
        Ranker.Learn(
            tests,
            [.. tallies.Select((tally, test) => new Observation(test, tally.Verdict, tally.Duration))],
            listed: cycle.Unrun is not null
        );
    }

    public void Save(BinaryWriter writer) => Ranker.Save(writer);

    public void Load(BinaryReader reader) => Ranker.Load(reader);
}
