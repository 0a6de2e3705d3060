namespace Winnow.History;

/// <summary>A cycle's place in the history, and how many results it has.</summary>
internal sealed record CycleSize(long Position, long Results);

/// <summary>Reads and writes the rows behind <see cref="Checkpoints"/>.</summary>
internal sealed partial class HistoryStore
{
    /// <summary>A number that changes whenever the cycles up to a position do.</summary>
    public long Revision(long through)
    {
        // The factor keeps a cycle more from making up for a revision less.
        const string Combined = "SELECT sum(revision) * 1000003 + count(*) FROM cycle WHERE position <= ?";
        return _database[Combined].With(through).Scalar() ?? 0;
    }

    /// <summary>The cycles after a position that have results, oldest first.</summary>
    public List<CycleSize> SizesAfter(long position)
    {
        const string Sizes = """
            SELECT position, (SELECT max(sequence) FROM attempt WHERE cycle = id) FROM cycle
            WHERE position > ? ORDER BY position
            """;
        List<CycleSize> cycles = _database[Sizes].With(position).ToList(row => new CycleSize(row.Long(0), row.Long(1)));
        return cycles.FindAll(cycle => cycle.Results > 0);
    }

    /// <summary>
    /// The position up to which a checkpoint of this name and version has learned; 0 if there is none.
    /// </summary>
    public long CheckpointPosition(string name, int version)
    {
        Statement find = _database["SELECT position FROM checkpoint WHERE name = ? AND version = ?"];
        return find.With(CheckpointKey(name)).With(version).Scalar() ?? 0;
    }

    public byte[] CheckpointState(string name) =>
        _database["SELECT state FROM checkpoint WHERE name = ?"]
            .With(CheckpointKey(name))
            .ToList(row => row.Bytes(0).ToArray())[0];

    /// <summary>
    /// Saves a checkpoint, unless its cycles have changed since that revision or the store cannot be written.
    /// </summary>
    public void TrySaveCheckpoint(string name, int version, long position, long revision, byte[] state)
    {
        try
        {
            Write(_ => SaveIfUnchanged());
        }
        catch (InputException)
        {
            // A read-only history can still be planned from.
        }

        void SaveIfUnchanged()
        {
            if (Revision(position) != revision)
            {
                return;
            }

            string key = CheckpointKey(name);
            _database["DELETE FROM checkpoint WHERE name = ?"].With(key).Run();
            Statement insert = _database["INSERT INTO checkpoint VALUES (?, ?, ?, ?)"];
            insert.With(key).With(version).With(position).WithBytes(state).Run();
        }
    }

    private string CheckpointKey(string name) => _wholeCyclesOnly ? $"whole {name}" : name;
}
