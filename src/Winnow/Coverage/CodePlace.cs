namespace Winnow.Coverage;

/// <summary>Some lines of a file, which is named as a coverage tool named it, perhaps on another machine.</summary>
/// <param name="File">Its path.</param>
/// <param name="First">The first line, from 1.</param>
/// <param name="Last">The last line.</param>
internal sealed record CodePlace(string File, int First, int Last)
{
    public CodePlace(string file, int line)
        : this(file, line, line) { }

    public override string ToString() => First == Last ? $"{File}:{First}" : $"{File}:{First}-{Last}";
}
