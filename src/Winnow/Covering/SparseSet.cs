namespace Winnow.Covering;

/// <summary>A set of the numbers below a capacity, with constant-time change and random access.</summary>
internal sealed class SparseSet(int capacity)
{
    private readonly int[] _members = new int[capacity];

    /// <summary>Where each member stands among the members.</summary>
    private readonly int[] _places = new int[capacity];

    public int Count { get; private set; }

    public ReadOnlySpan<int> Members => _members.AsSpan(0, Count);

    /// <summary>Adds a number that is not a member.</summary>
    public void Add(int member)
    {
        _members[Count] = member;
        _places[member] = Count;
        Count++;
    }

    /// <summary>Removes a member. The last one fills the gap.</summary>
    public void Remove(int member)
    {
        Count--;
        int last = _members[Count];
        int place = _places[member];
        _members[place] = last;
        _places[last] = place;
    }
}
