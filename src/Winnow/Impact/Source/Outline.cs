namespace Winnow.Impact.Source;

/// <summary>The definitions of a source file. All of its code is in one of them.</summary>
/// <param name="text">The file, with line feeds only.</param>
/// <param name="shape">Its <see cref="Source.Shape"/>.</param>
internal sealed class Outline(string text, char[] shape)
{
    private static readonly HashSet<string> BraceExtensions =
    [
        .. ".c .cc .cpp .cxx .h .hh .hpp .cs .java .kt .scala .groovy .go .rs .swift .dart .php".Split(' '),
        .. ".js .jsx .mjs .cjs .ts .tsx .mts .cts".Split(' '),
    ];

    /// <summary>Where each stretch of code starts, in rising order, and whose it is.</summary>
    private readonly List<int> _stretchStarts = [];
    private readonly List<Definition> _stretchOwners = [];

    public string Text => text;

    public char[] Shape => shape;

    /// <summary>In the order of the text.</summary>
    public List<Definition> Definitions { get; } = [];

    public Part[] Parts => field ??= [.. Definitions.Select(definition => definition.ToPart())];

    private List<int> LineStarts => field ??= FindLineStarts();

    public static bool IsPython(string path) => path.EndsWith(".py", StringComparison.Ordinal);

    public static bool Reads(string path) => IsPython(path) || IsRobot(path) || HasBraces(path);

    /// <summary>Null for a language that is not known, and for a text that does not parse.</summary>
    public static Outline? Of(string path, string text)
    {
        if (IsPython(path))
        {
            return PythonOutliner.Read(text);
        }

        if (IsRobot(path))
        {
            return RobotOutliner.Read(text);
        }

        return HasBraces(path) ? BraceOutliner.Read(text) : null;
    }

    /// <summary>The innermost definition at an index of the text. Null before the first.</summary>
    public Definition? At(int index)
    {
        int found = _stretchStarts.BinarySearch(index);
        int stretch = found >= 0 ? found : ~found - 1;
        return stretch < 0 ? null : _stretchOwners[stretch];
    }

    /// <summary>The definitions with code on a line, which counts from 1.</summary>
    public IEnumerable<Definition> OnLine(int line)
    {
        if (line < 1 || line > LineStarts.Count)
        {
            yield break;
        }

        int end = line < LineStarts.Count ? LineStarts[line] : text.Length;
        Definition? last = null;
        for (int index = LineStarts[line - 1]; index < end; index++)
        {
            if (!char.IsWhiteSpace(shape[index]) && At(index) is { } owner && owner != last)
            {
                last = owner;
                yield return owner;
            }
        }
    }

    public ReadOnlySpan<char> TextOf(Definition definition) => text.AsSpan(definition.Start..definition.End);

    public ReadOnlySpan<char> ShapeOf(Definition definition) => shape.AsSpan(definition.Start..definition.End);

    /// <summary>For the outliners: adds a definition, which has no code yet.</summary>
    public Definition Add(Definition definition)
    {
        definition.Index = Definitions.Count;
        Definitions.Add(definition);
        return definition;
    }

    /// <summary>For the outliners: gives a definition the next stretch of code.</summary>
    public void Give(Definition owner, int start, int end)
    {
        if (_stretchOwners.Count == 0 || _stretchOwners[^1] != owner)
        {
            _stretchStarts.Add(start);
            _stretchOwners.Add(owner);
        }

        owner.AddToChecksum(Source.Shape.Checksum(text, shape, start, end));
        for (Definition? around = owner; around is not null; around = around.Parent)
        {
            around.End = end;
        }
    }

    private static bool IsRobot(string path) => Path.GetExtension(path) is ".robot" or ".resource";

    private static bool HasBraces(string path) => BraceExtensions.Contains(Path.GetExtension(path));

    private List<int> FindLineStarts()
    {
        List<int> starts = [0];
        for (int end = text.IndexOf('\n'); end >= 0; end = text.IndexOf('\n', end + 1))
        {
            starts.Add(end + 1);
        }

        return starts;
    }
}
