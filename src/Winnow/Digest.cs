namespace Winnow;

/// <summary>
/// A 64-bit FNV-1a hash that is the same on every machine. It tells accidental differences, and unlike SHA-256 needs no
/// native library, whose loading would be felt in a small plan.
/// </summary>
internal sealed class Digest
{
    private const long Prime = 0x100000001B3;

    private long _state = unchecked((long)0xCBF29CE484222325);

    public long Value => _state ^ (_state >>> 29);

    public Digest Add(long number)
    {
        _state = (Value ^ number) * Prime;
        return this;
    }

    public Digest Add(string text)
    {
        foreach (char unit in text)
        {
            _state = (_state ^ unit) * Prime;
        }

        return Add(text.Length);
    }

    public Digest Add(IEnumerable<string> texts) => texts.Aggregate(this, (digest, text) => digest.Add(text)).Add(-1);

    public override string ToString() => $"{Value:x16}";
}
