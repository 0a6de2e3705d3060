using System.Runtime.InteropServices;

namespace Winnow.Ranking.Auto;

/// <summary>
/// The memory of every test that was ever reported. A test's slot is its place here, which never changes.
/// </summary>
internal sealed class MemoryTable
{
    /// <summary>The slot of a test that is not in the table.</summary>
    public const int NoSlot = -1;

    /// <summary>A test that has been gone for this many cycles is not taken for a new one's old self.</summary>
    private const int RenameWindow = 30;

    private readonly Dictionary<string, int> _slots = [];
    private readonly List<TestMemory> _memories = [];

    /// <summary>The memories by slot. The span is good until a test is added.</summary>
    public Span<TestMemory> All => CollectionsMarshal.AsSpan(_memories);

    public IReadOnlyCollection<string> Keys => _slots.Keys;

    public int[] SlotsOf(string[] keys) => Array.ConvertAll(keys, key => _slots.GetValueOrDefault(key, NoSlot));

    /// <summary>A test's slot. One that has none yet is added, with this memory.</summary>
    public int GetOrAdd(string key, in TestMemory memory)
    {
        if (!_slots.TryGetValue(key, out int slot))
        {
            slot = _memories.Count;
            _slots.Add(key, slot);
            _memories.Add(memory);
        }

        return slot;
    }

    /// <summary>A copy of each test's memory: its own, or else that of its old name, or else an empty one.</summary>
    public TestMemory[] Recall(string[] keys, int[] slots, Dictionary<string, string> renamedFrom)
    {
        var memories = new TestMemory[keys.Length];
        for (int test = 0; test < keys.Length; test++)
        {
            if (slots[test] != NoSlot)
            {
                memories[test] = _memories[slots[test]];
            }
            else if (renamedFrom.TryGetValue(keys[test], out string? oldKey))
            {
                memories[test] = _memories[_slots[oldKey]];
            }
        }

        return memories;
    }

    /// <summary>The old key of each test that seems to have been renamed, by its new key.</summary>
    /// <param name="keys">The tests of the coming cycle.</param>
    /// <param name="slots">Their slots.</param>
    /// <param name="lastCycle">The number of the cycle before it.</param>
    public Dictionary<string, string> FindRenames(string[] keys, int[] slots, int lastCycle)
    {
        if (_slots.Count == 0 || !slots.Contains(NoSlot))
        {
            return [];
        }

        List<string> gone = RecentlyGone(slots, lastCycle);
        if (gone.Count == 0)
        {
            return [];
        }

        List<string> appeared = [.. keys.Where((_, test) => slots[test] == NoSlot)];
        return Renames.Match(appeared, gone);
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<TestMemory>(All);

        // No key is ever removed, so they come in the order of their slots.
        foreach (string key in _slots.Keys)
        {
            writer.Write(key);
        }
    }

    public void Load(BinaryReader reader)
    {
        _memories.AddRange(reader.ReadArray<TestMemory>());
        _slots.EnsureCapacity(_memories.Count);
        for (int slot = 0; slot < _memories.Count; slot++)
        {
            _slots.Add(reader.ReadString(), slot);
        }
    }

    private List<string> RecentlyGone(int[] presentSlots, int lastCycle)
    {
        bool[] present = new bool[_memories.Count];
        foreach (int slot in presentSlots)
        {
            if (slot != NoSlot)
            {
                present[slot] = true;
            }
        }

        var gone = new List<string>();
        foreach ((string key, int slot) in _slots)
        {
            if (!present[slot] && lastCycle - _memories[slot].LastCycle < RenameWindow)
            {
                gone.Add(key);
            }
        }

        return gone;
    }
}
