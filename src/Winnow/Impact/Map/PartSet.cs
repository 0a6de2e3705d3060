namespace Winnow.Impact.Map;

/// <summary>
/// The numbers of some of a recording's parts. They are kept as the gaps between them, seven bits to a byte, so that a
/// large map is small in memory too.
/// </summary>
internal sealed class PartSet(ReadOnlyMemory<byte> gaps)
{
    /// <summary>
    /// The origin of a set of one file or folder and the function that opened it, which may cache it.
    /// </summary>
    public const string Reading = "the reading of a file";

    private const int BitsPerByte = 7;
    private const int Bits = 0x7F;

    /// <summary>Set in each byte of a gap but the last.</summary>
    private const int ContinuationBit = 0x80;

    public ReadOnlyMemory<byte> Gaps => gaps;

    /// <summary>For a set that tests share, what ran to make it, such as "the fixture db".</summary>
    public string Origin { get; init; } = "";

    /// <summary>Why its tests may use more than this, in words that follow "it".</summary>
    public string? Doubt { get; init; }

    public static ReadOnlyMemory<byte> Pack(IEnumerable<int> parts)
    {
        int[] sorted = [.. parts];
        Array.Sort(sorted);
        var bytes = new List<byte>(sorted.Length);
        int last = -1;
        foreach (int part in sorted)
        {
            int gap = part - last;
            last = part;
            for (; gap > Bits; gap >>= BitsPerByte)
            {
                bytes.Add((byte)(gap | ContinuationBit));
            }

            if (gap > 0)
            {
                bytes.Add((byte)gap);
            }
        }

        return bytes.ToArray();
    }

    /// <summary>The numbers, in rising order.</summary>
    public Enumerator GetEnumerator() => new(gaps.Span);

    public List<int> ToList()
    {
        var parts = new List<int>(gaps.Length);
        foreach (int part in this)
        {
            parts.Add(part);
        }

        return parts;
    }

    internal ref struct Enumerator(ReadOnlySpan<byte> gaps)
    {
        private readonly ReadOnlySpan<byte> _gaps = gaps;
        private int _next;

        public int Current { get; private set; } = -1;

        public bool MoveNext()
        {
            for (int shift = 0; _next < _gaps.Length; shift += BitsPerByte)
            {
                int next = _gaps[_next++];
                Current += (next & Bits) << shift;
                if (next < ContinuationBit)
                {
                    return true;
                }
            }

            return false;
        }
    }
}
