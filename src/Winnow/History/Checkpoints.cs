using System.Runtime.InteropServices;
using Winnow.Ranking;
using Winnow.Ranking.Model;
using Winnow.Results;

namespace Winnow.History;

/// <summary>
/// Keeps what a ranker has learned in the store, so that planning reads a summary of each test and only the latest
/// cycles' results. A checkpoint is a cache: with or without it, the ranker is the same.
/// </summary>
internal static class Checkpoints
{
    // The latest cycles stay out of the checkpoint, because results that are added to one inside it force a fresh start.
    private const long MostOpenResults = 100_000;
    private const int MostOpenCycles = 20;

    /// <summary>The ranker after the whole history.</summary>
    public static Ranker Restore(HistoryStore store, RankerSettings settings) => Advance(store, settings, toEnd: true)!;

    /// <summary>Brings the default ranker's checkpoint up to date, so that the next plan is quick.</summary>
    public static void Refresh(HistoryStore store) => Advance(store, new RankerSettings(), toEnd: false);

    private static Ranker? Advance(HistoryStore store, RankerSettings settings, bool toEnd)
    {
        (byte[] State, long Through, long Revision)? fresh = null;
        Ranker? result = store.Snapshot(() =>
        {
            long settled = store.PositionBefore(MostOpenResults, MostOpenCycles);
            long through = store.CheckpointPosition(settings.StateName, Ranker.StateVersion);
            if (!toEnd && through >= settled)
            {
                return null;
            }

            var ranker = new Ranker(settings);
            if (through > 0)
            {
                ranker.Load(store.CheckpointState(settings.StateName));
            }

            if (settled > through)
            {
                Teach(ranker, store.Cycles(after: through, through: settled));
                fresh = (ranker.Save(), settled, store.Revision(settled));
            }

            Teach(ranker, toEnd ? store.Cycles(after: Math.Max(through, settled)) : []);
            return ranker;
        });
        if (fresh is (byte[] state, long position, long revision))
        {
            store.TrySaveCheckpoint(settings.StateName, Ranker.StateVersion, position, revision, state);
        }

        return result;
    }

    private static void Teach(Ranker ranker, IEnumerable<CycleResults> cycles)
    {
        foreach (CycleResults cycle in cycles.Where(cycle => cycle.Attempts.Count > 0))
        {
            var places = new Dictionary<string, int>(cycle.Attempts.Count);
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

            Assessment tests = ranker.Model.Assess([.. places.Keys.Concat(cycle.Unrun ?? []).Select(PytestIds.Key)], cycle.Changes);
            ranker.Learn(tests, [.. tallies.Select((tally, test) => new Observation(test, tally.Verdict, tally.Duration))], listed: cycle.Unrun is not null);
        }
    }
}
