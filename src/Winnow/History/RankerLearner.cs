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
        var attempted = new List<TestId>(cycle.Attempts.Count);
        Observation[] observations = Observe(cycle.Attempts, attempted);

        // The tests with attempts come first, because the observations name them by index.
        IEnumerable<TestId> suite = attempted.Concat(cycle.Unrun ?? []);
        string[] keys = [.. suite.Select(test => test.HistoryKey)];
        Assessment assessment = Ranker.Model.Assess(
            keys,
            cycle.Changes,
            () => cycle.Cycle.Head,
            cycle.Cycle.IsNarrowed
        );
        Ranker.Learn(assessment, observations, listed: cycle.Unrun is not null);
    }

    public void Save(BinaryWriter writer) => Ranker.Save(writer);

    public void Load(BinaryReader reader) => Ranker.Load(reader);

    /// <summary>Folds each test's attempts into one observation.</summary>
    /// <param name="attempts">A cycle's attempts.</param>
    /// <param name="tests">An empty list, which gets the test of each observation, in order of first attempt.</param>
    private static Observation[] Observe(IReadOnlyList<Attempt> attempts, List<TestId> tests)
    {
        var indexes = new Dictionary<TestId, int>(attempts.Count);
        var tallies = new Tally[attempts.Count];
        foreach (Attempt attempt in attempts)
        {
            if (SuiteErrors.IsOne(attempt.Test))
            {
                continue;
            }

            ref int index = ref CollectionsMarshal.GetValueRefOrAddDefault(indexes, attempt.Test, out bool known);
            if (!known)
            {
                index = tests.Count;
                tests.Add(attempt.Test);
            }

            tallies[index].Add(attempt);
        }

        var observations = new Observation[tests.Count];
        for (int test = 0; test < observations.Length; test++)
        {
            observations[test] = new Observation(test, tallies[test].Verdict, tallies[test].Duration);
        }

        return observations;
    }
}
