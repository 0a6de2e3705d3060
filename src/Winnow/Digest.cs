using System.Buffers.Binary;

namespace Winnow;

/// <summary>
/// A 64-bit FNV-1a hash that is the same on every machine. It tells accidental differences, and unlike SHA-256 needs no
/// native library, whose loading would be felt in a small plan.
/// </summary>
internal sealed class Digest
{
    private const long FnvOffsetBasis = unchecked((long)0xCBF29CE484222325);
    private const long FnvPrime = 0x100000001B3;

    /// <summary>How far the high bits are shifted onto the low ones, which multiplying never carries them to.</summary>
    private const int FoldShift = 29;

    /// <summary>Follows a list, so that it matters where one list ends and the next begins.</summary>
    private const long EndOfList = -1;

    private long _state = FnvOffsetBasis;

    public long Value => _state ^ (_state >>> FoldShift);

    public Digest Add(long number)
    {
        _state = (Value ^ number) * FnvPrime;
        return this;
    }

    public Digest Add(string text)
    {
        foreach (char unit in text)
        {
            _state = (_state ^ unit) * FnvPrime;
        }

        return Add(text.Length);
    }

    public Digest Add(ReadOnlySpan<byte> bytes)
    {
        int whole = bytes.Length - (bytes.Length % sizeof(long));
        for (int index = 0; index < whole; index += sizeof(long))
        {
            Add(BinaryPrimitives.ReadInt64LittleEndian(bytes[index..]));
        }

        foreach (byte last in bytes[whole..])
        {
            Add(last);
        }

        return Add(bytes.Length);
    }

    public Digest Add(IEnumerable<string> texts)
    {
        foreach (string text in texts)
        {
            Add(text);
        }

        return Add(EndOfList);
    }

    public override string ToString() => $"{Value:x16}";
}
