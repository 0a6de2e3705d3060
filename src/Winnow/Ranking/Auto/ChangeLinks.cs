namespace Winnow.Ranking.Auto;

/// <summary>
/// Which tests began to fail when which files changed. The files that a cycle changed share the credit for each test
/// that it broke, and a link is as strong as the root of a file's credit for each of its changes.
/// </summary>
internal sealed class ChangeLinks
{
    /// <summary>A sweeping change that breaks many tests says nothing about any pair, and would fill memory.</summary>
    private const int MostPairsPerCycle = 2_000;

    private readonly Dictionary<string, FileRecord> _files = [];

    /// <summary>
    /// For each linked test's slot, the changed file after whose changes it broke most often, and about how often.
    /// </summary>
    public Dictionary<int, RelatedFile> For(IReadOnlyList<string> changes)
    {
        var strongest = new Dictionary<int, RelatedFile>();
        foreach (string file in changes)
        {
            if (!_files.TryGetValue(file, out FileRecord? record))
            {
                continue;
            }

            foreach ((int slot, float credit) in record.CreditBySlot)
            {
                float strength = MathF.Sqrt(credit / (record.Changes + 1));
                if (strength > strongest.GetValueOrDefault(slot).Strength)
                {
                    strongest[slot] = new RelatedFile(file, strength);
                }
            }
        }

        return strongest;
    }

    /// <param name="changes">The files that a cycle changed.</param>
    /// <param name="newlyFailing">The slots of the tests that failed in it, and not in their run before.</param>
    public void Learn(IReadOnlyList<string> changes, List<int> newlyFailing)
    {
        bool sweeping = (long)changes.Count * newlyFailing.Count > MostPairsPerCycle;
        foreach (string file in changes)
        {
            FileRecord record = GetOrAdd(file);
            record.Changes++;
            if (sweeping)
            {
                continue;
            }

            float credit = 1f / changes.Count;
            foreach (int slot in newlyFailing)
            {
                record.CreditBySlot[slot] = record.CreditBySlot.GetValueOrDefault(slot) + credit;
            }
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_files.Count);
        foreach ((string file, FileRecord record) in _files)
        {
            writer.Write(file);
            writer.Write(record.Changes);
            writer.WriteArray<int>([.. record.CreditBySlot.Keys]);
            writer.WriteArray<float>([.. record.CreditBySlot.Values]);
        }
    }

    public void Load(BinaryReader reader)
    {
        int count = reader.ReadInt32();
        for (int i = 0; i < count; i++)
        {
            string file = reader.ReadString();
            _files[file] = ReadRecord(reader);
        }
    }

    private static FileRecord ReadRecord(BinaryReader reader)
    {
        int changes = reader.ReadInt32();
        int[] slots = reader.ReadArray<int>();
        float[] credits = reader.ReadArray<float>();
        return new FileRecord { Changes = changes, CreditBySlot = slots.Zip(credits).ToDictionary() };
    }

    private FileRecord GetOrAdd(string file)
    {
        if (!_files.TryGetValue(file, out FileRecord? record))
        {
            record = new FileRecord();
            _files.Add(file, record);
        }

        return record;
    }

    private sealed class FileRecord
    {
        /// <summary>How many cycles changed the file.</summary>
        public int Changes { get; set; }

        /// <summary>The file's summed credit for breaking each test.</summary>
        public Dictionary<int, float> CreditBySlot { get; init; } = [];
    }
}
