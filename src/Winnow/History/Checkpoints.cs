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
/// stay out of it. Those before them are settled.
/// </remarks>
internal static class Checkpoints
{
    // The open cycles stay within both limits.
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
        Checkpoint? newer = store.Snapshot(() => CatchUp(store, learner, toEnd));
        if (newer is not null)
        {
            store.TrySaveCheckpoint(learner.Name, learner.Version, newer.Position, newer.Revision, newer.State);
        }
    }

    /// <summary>
    /// Teaches the learner the settled cycles that its checkpoint lacks, and with <paramref name="toEnd"/> the open
    /// ones too. Returns the checkpoint to save, or null where the stored one is up to date.
    /// </summary>
    private static Checkpoint? CatchUp(HistoryStore store, ILearner learner, bool toEnd)
    {
        long lastSettled = store.PositionBefore(MostOpenResults, MostOpenCycles);
        long lastLearned = store.CheckpointPosition(learner.Name, learner.Version);
        bool isBehind = lastLearned < lastSettled;
        if (!isBehind && !toEnd)
        {
            return null;
        }

        if (lastLearned > 0 && !TryLoad(learner, store.CheckpointState(learner.Name)))
        {
            lastLearned = 0;
            isBehind = lastSettled > 0;
        }

        Checkpoint? newer = null;
        if (isBehind)
        {
            Teach(learner, store.Cycles(after: lastLearned, through: lastSettled));
            newer = new Checkpoint(lastSettled, store.Revision(lastSettled), StateOf(learner));
            lastLearned = lastSettled;
        }

        if (toEnd)
        {
            Teach(learner, store.Cycles(after: lastLearned));
        }

        return newer;
    }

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
    private sealed record Checkpoint(long Position, long Revision, byte[] State);
}
