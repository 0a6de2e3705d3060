namespace Winnow.Ranking.Auto;

/// <summary>Which tests began to fail when which files changed.</summary>
internal sealed class ChangeLinks
{
    /// <summary>A sweeping change that breaks many tests says nothing about any pair, and would fill memory.</summary>
    private const int MostPairsPerCycle = 2_000;

    private readonly Dictionary<string, FileRecord> _files = [];

    /// <summary>For each linked test's slot, the changed file after whose changes it broke most often, and about how often.</summary>
    public Dictionary<int, (string File, float Strength)> For(IReadOnlyList<string> changes)
    {
        var strongest = new Dictionary<int, (string File, float Strength)>();
        foreach (string file in changes.Where(_files.ContainsKey))
        {
            foreach ((int slot, float credit) in _files[file].Broke)
            {
                float strength = MathF.Sqrt(credit / (_files[file].Changes + 1));
                strongest[slot] =
                    strength > strongest.GetValueOrDefault(slot).Strength ? (file, strength) : strongest[slot];
            }
        }

        return strongest;
    }

    public void Learn(IReadOnlyList<string> changes, List<int> newlyFailing)
    {
        foreach (string file in changes)
        {
            FileRecord record = _files.TryGetValue(file, out FileRecord? known)
                ? known
                : _files[file] = new FileRecord();
            record.Changes++;
            foreach (int slot in (long)changes.Count * newlyFailing.Count <= MostPairsPerCycle ? newlyFailing : [])
            {
                record.Broke[slot] = record.Broke.GetValueOrDefault(slot) + (1f / changes.Count);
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
            writer.WriteArray<int>([.. record.Broke.Keys]);
            writer.WriteArray<float>([.. record.Broke.Values]);
        }
    }

    public void Load(BinaryReader reader)
    {
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            _files[reader.ReadString()] = new FileRecord
            {
                Changes = reader.ReadInt32(),
                Broke = reader.ReadArray<int>().Zip(reader.ReadArray<float>()).ToDictionary(),
            };
        }
    }

    private sealed class FileRecord
    {
        public int Changes { get; set; }

        public Dictionary<int, float> Broke { get; init; } = [];
    }
}
