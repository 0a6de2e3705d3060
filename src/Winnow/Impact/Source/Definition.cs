namespace Winnow.Impact.Source;

/// <summary>A part, and where it is in its file's text.</summary>
/// <param name="name">What it is known by.</param>
/// <param name="start">The index of its first character, or of its first decorator's.</param>
internal sealed class Definition(PartName name, int start)
{
    private readonly Digest _digest = new();

    public PartName Name => name;

    public PartKind Kind => name.Kind;

    public int Start => start;

    /// <summary>The index after its last character, and after those of the definitions within it.</summary>
    public int End { get; set; }

    /// <summary>The class or function around it.</summary>
    public Definition? Parent { get; init; }

    /// <summary>Of a decorated function or class, its decorators.</summary>
    public Definition? Decoration { get; init; }

    /// <summary>Its place among its outline's definitions.</summary>
    public int Index { get; set; }

    public bool IsFunction => Kind is PartKind.Function or PartKind.Inner;

    public bool IsDecorators => Kind is PartKind.Decoration or PartKind.Wrapping;

    public Part ToPart() => new(name, _digest.Value);

    public void AddToChecksum(long value) => _digest.Add(value);
}
