using Winnow.Ranking;

namespace Winnow.History;

/// <summary>Something that is worked out from the cycles, one after another.</summary>
internal interface ILearner
{
    /// <summary>Names its checkpoint, and so holds every setting on which its state depends.</summary>
    string Name { get; }

    /// <summary>A checkpoint of another version is learned again from the results.</summary>
    int Version { get; }

    void Learn(CycleResults cycle);

    void Save(BinaryWriter writer);

    void Load(BinaryReader reader);
}

/// <summary>
/// Keeps what has been learned in the store, so that planning reads a summary of each test and only the latest
/// cycles' results. A checkpoint is a cache: with or without it, the learner is the same.
/// </summary>
internal static class Checkpoints
{
    // The latest cycles stay out of the checkpoint, because results that are added to one inside it force a fresh start.
    private const long MostOpenResults = 100_000;
    private const int MostOpenCycles = 20;

    /// <summary>The ranker after the whole history.</summary>
    public static Ranker Restore(HistoryStore store, RankerSettings settings) =>
        Restore(store, new RankerLearner(settings)).Ranker;

    /// <summary>Takes a new learner through the whole history.</summary>
    public static T Restore<T>(HistoryStore store, T learner)
        where T : ILearner
    {
        Advance(store, learner, toEnd: true);
        return learner;
    }

    /// <summary>Brings a checkpoint up to date, by default the default ranker's, so that the next plan is quick.</summary>
    public static void Refresh(HistoryStore store, ILearner? learner = null) =>
        Advance(store, learner ?? new RankerLearner(new RankerSettings()), toEnd: false);

    private static void Advance(HistoryStore store, ILearner learner, bool toEnd)
    {
        void Teach(IEnumerable<CycleResults> cycles)
        {
            foreach (CycleResults cycle in cycles.Where(cycle => cycle.Attempts.Count > 0))
            {
                learner.Learn(cycle);
            }
        }

        using var state = new MemoryStream();
        (long position, long revision) = store.Snapshot(() =>
        {
            long settled = store.PositionBefore(MostOpenResults, MostOpenCycles);
            long through = store.CheckpointPosition(learner.Name, learner.Version);
            if (through > 0 && (toEnd || settled > through))
            {
                learner.Load(new BinaryReader(new MemoryStream(store.CheckpointState(learner.Name))));
            }

            if (settled > through)
            {
                Teach(store.Cycles(after: through, through: settled));
                learner.Save(new BinaryWriter(state));
            }

            Teach(toEnd ? store.Cycles(after: Math.Max(through, settled)) : []);
            return (settled, store.Revision(settled));
        });
        if (state.Length > 0)
        {
            store.TrySaveCheckpoint(learner.Name, learner.Version, position, revision, state.ToArray());
        }
    }
}
