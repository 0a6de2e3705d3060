using System.Numerics;
using System.Runtime.InteropServices;
using Winnow.Ranking;

namespace Winnow.History;

/// <summary>
/// Keeps what has been learned in the store, so that planning reads a summary of each test and only the latest
/// cycles' results. A checkpoint is a cache: with or without it, the learner is the same.
/// </summary>
/// <remarks>
/// Results that are added to a cycle inside a checkpoint force a fresh start. So the latest cycles count as open and
/// stay out of it. Those before them are settled. Where the open cycles take long to learn, a second checkpoint holds
/// them too, and the settled one is there to fall back on when they change.
/// </remarks>
internal static class Checkpoints
{
    // The open cycles stay within both limits.
    private const long MostOpenResults = 100_000;
    private const int MostOpenCycles = 20;

    /// <summary>Beside a latest checkpoint, the settled one may lack this many times as much as is open.</summary>
    private const int Lag = 2;

    /// <summary>Fewer results are learned about as quickly as a checkpoint is saved.</summary>
    private const long LeastResultsToSave = 15_000;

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

    /// <summary>
    /// Brings a checkpoint up to date, by default the default ranker's, so that the next plan is quick.
    /// </summary>
    public static void Refresh(HistoryStore store, ILearner? learner = null)
    {
        learner ??= new RankerLearner(new RankerSettings());
        Advance(store, learner, toEnd: false);
    }

    private static void Advance(HistoryStore store, ILearner learner, bool toEnd)
    {
        foreach (Checkpoint newer in store.Snapshot(() => CatchUp(store, learner, toEnd)))
        {
            store.TrySaveCheckpoint(newer.Name, learner.Version, newer.Position, newer.Revision, newer.State);
        }
    }

    /// <summary>
    /// Teaches the learner the cycles that its checkpoints lack: all with <paramref name="toEnd"/>, and else those that
    /// are worth saving. Returns the checkpoints to save.
    /// </summary>
    private static List<Checkpoint> CatchUp(HistoryStore store, ILearner learner, bool toEnd)
    {
        long lastSettled = store.PositionBefore(MostOpenResults, MostOpenCycles);
        long settled = store.CheckpointPosition(learner.Name, learner.Version);
        long latest = store.CheckpointPosition(LatestName(learner), learner.Version);

        // While the latest checkpoint serves, the settled one may lag, so that both need not be loaded each time.
        bool usesLatest =
            latest > lastSettled && settled >= store.PositionBefore(Lag * MostOpenResults, Lag * MostOpenCycles);
        List<CycleSize> unlearned = store.SizesAfter(usesLatest ? latest : lastSettled);
        bool savesLatest = unlearned.Count > 1 && unlearned.Sum(cycle => cycle.Results) >= LeastResultsToSave;
        bool isSettledDue = !usesLatest && settled < lastSettled;
        if (!toEnd && !savesLatest && !isSettledDue)
        {
            return [];
        }

        List<Checkpoint> newer = [];
        bool hasLatest = usesLatest && TryLoad(learner, store.CheckpointState(LatestName(learner)));
        long learned = hasLatest ? latest : LearnSettled(store, learner, settled, lastSettled, newer);
        if (toEnd || savesLatest)
        {
            Teach(learner, store.Cycles(after: learned));
        }

        if (savesLatest)
        {
            newer.Add(Take(store, learner, LatestName(learner), unlearned[^1].Position));
        }

        return newer;
    }

    /// <summary>Returns the position that the learner has reached, and adds a checkpoint if that is news.</summary>
    private static long LearnSettled(
        HistoryStore store,
        ILearner learner,
        long saved,
        long lastSettled,
        List<Checkpoint> newer
    )
    {
        long learned = saved > 0 && TryLoad(learner, store.CheckpointState(learner.Name)) ? saved : 0;
        if (learned >= lastSettled)
        {
            return learned;
        }

        Teach(learner, store.Cycles(after: learned, through: lastSettled));
        newer.Add(Take(store, learner, learner.Name, lastSettled));
        return lastSettled;
    }

    private static string LatestName(ILearner learner) => $"latest {learner.Name}";

    private static Checkpoint Take(HistoryStore store, ILearner learner, string name, long position) =>
        new(name, position, store.Revision(position), StateOf(learner));

    private static void Teach(ILearner learner, IEnumerable<CycleResults> cycles)
    {
        foreach (CycleResults cycle in cycles)
        {
            if (cycle.Attempts.Count > 0)
            {
                learner.Learn(cycle);
            }
        }
    }

    /// <summary>False for a state that does not end in its checksum.</summary>
    private static bool TryLoad(ILearner learner, byte[] state)
    {
        int length = state.Length - sizeof(uint);
        if (length < 0 || BitConverter.ToUInt32(state, length) != Checksum(state.AsSpan(..length)))
        {
            return false;
        }

        using var reader = new BinaryReader(new MemoryStream(state));
        learner.Load(reader);
        return true;
    }

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint checksum = uint.MaxValue;
        ReadOnlySpan<ulong> words = MemoryMarshal.Cast<byte, ulong>(bytes);
        foreach (ulong word in words)
        {
            checksum = BitOperations.Crc32C(checksum, word);
        }

        foreach (byte rest in bytes[(words.Length * sizeof(ulong))..])
        {
            checksum = BitOperations.Crc32C(checksum, rest);
        }

        return checksum;
    }

    private static byte[] StateOf(ILearner learner)
    {
        using var state = new MemoryStream();
        using var writer = new BinaryWriter(state);
        learner.Save(writer);
        writer.Write(Checksum(state.GetBuffer().AsSpan(..(int)state.Length)));
        return state.ToArray();
    }

    /// <summary>A learner's state after the cycles up to a position, and the revision of those cycles.</summary>
    private sealed record Checkpoint(string Name, long Position, long Revision, byte[] State);
}
