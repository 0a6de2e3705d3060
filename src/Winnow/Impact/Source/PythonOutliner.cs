using System.Text.RegularExpressions;

namespace Winnow.Impact.Source;

/// <summary>Cuts a Python module into functions, classes and the statements that run when it is imported.</summary>
internal sealed partial class PythonOutliner
{
    private readonly Outline _outline;
    private readonly PythonStatements _statements;

    /// <summary>The classes and functions around the current line, with the indent of each one's header.</summary>
    private readonly Stack<Block> _open = [];

    /// <summary>The decorators that await their function or class.</summary>
    private readonly List<PythonLine> _decorators = [];

    /// <summary>The function or class whose header was the last line.</summary>
    private Definition? _justOpened;

    private PythonOutliner(Outline outline)
    {
        _outline = outline;
        _statements = new PythonStatements(outline);
    }

    private Definition? Around => _open.TryPeek(out Block? block) ? block.Definition : null;

    /// <summary>Null where strings or brackets do not end.</summary>
    public static Outline? Read(string text)
    {
        if (Shape.OfPython(text) is not { } shape || PythonLine.Split(shape) is not { } lines)
        {
            return null;
        }

        var outliner = new PythonOutliner(new Outline(text, shape));
        lines.ForEach(outliner.Take);
        return outliner._decorators.Count == 0 ? outliner._outline : null;
    }

    /// <summary>A block that an import does not run.</summary>
    [GeneratedRegex("""^if\s+(?:(?:\w+\.)?(?<name>TYPE_CHECKING)|__name__\s*==\s*["'](?<name>__main__)["'])\s*:""")]
    private static partial Regex UnrunBlock();

    [GeneratedRegex(
        @"^@(\w+\.)*(staticmethod|classmethod|property|setter|deleter|abstractmethod|overload|override|final|wraps"
            + @"|cache|lru_cache|cached_property|(async)?contextmanager|dataclass|total_ordering|runtime_checkable"
            + "|singledispatch"
            + @"|mark\.\w+|fixture(?![^@]*\b(autouse|name)\b)|patch(\.\w+)?|skip(If|Unless)?)\b(?!\.)"
    )]
    private static partial Regex Wrapper();

    private static bool IsString(ReadOnlySpan<char> code) =>
        code.Contains(Shape.Quoted) && !code.TrimStart("ru").ContainsAnyExcept(Shape.Quoted);

    /// <summary>The name after a keyword, or null if the code does not begin with that.</summary>
    private static string? NameAfter(string keyword, ReadOnlySpan<char> code)
    {
        if (!code.StartsWith(keyword) || code[keyword.Length..] is not [' ' or '\t', ..])
        {
            return null;
        }

        ReadOnlySpan<char> rest = code[keyword.Length..].TrimStart();
        int end = rest.IndexOfAny("([: ");
        return end < 0 ? null : rest[..end].ToString();
    }

    private void Take(PythonLine line)
    {
        while (_open.TryPeek(out Block? block) && block.Indent >= line.Indent)
        {
            _open.Pop();
        }

        bool isFirstInBlock = _justOpened == Around;
        _justOpened = null;
        ReadOnlySpan<char> code = _outline.Shape.AsSpan(line.Start..line.End);
        if (code[0] == '@')
        {
            _decorators.Add(line);
        }
        else if (NameAfter("def", code.StartsWith("async ") ? code["async ".Length..].TrimStart() : code) is { } name)
        {
            Open(line, name, Around is { IsFunction: true } ? PartKind.Inner : PartKind.Function);
        }
        else if (IsString(code))
        {
            TakeDocstring(line, isFirstInBlock);
        }
        else if (Around is { IsFunction: true } function)
        {
            GiveDecorators(function);
            Give(function, line);
        }
        else
        {
            TakeOutsideFunctions(line, code);
        }
    }

    private void TakeOutsideFunctions(PythonLine line, ReadOnlySpan<char> code)
    {
        if (NameAfter("class", code) is { } name)
        {
            Open(line, name, PartKind.Class);
        }
        else if (
            code.StartsWith("if") && UnrunBlock().Match(_outline.Text[line.Start..line.End]) is { Success: true } block
        )
        {
            Open(line, block.Groups["name"].Value, PartKind.Inner);
        }
        else
        {
            _statements.Take(line, Around);
        }
    }

    private void TakeDocstring(PythonLine line, bool isFirstInBlock)
    {
        _outline.Shape.AsSpan(line.Start..line.End).Fill(Shape.Documenting);
        Definition? around = Around;
        bool mayBeRead = isFirstInBlock && around is not { Kind: PartKind.Inner };
        if (mayBeRead)
        {
            PartName name = around?.Name ?? new PartName("", "__doc__", PartKind.Docstring);
            var docstring = new Definition(name with { Kind = PartKind.Docstring }, line.Start) { Parent = around };
            Give(_outline.Add(docstring), line);
        }
        else if (around is { IsFunction: true })
        {
            Give(around, line);
        }
    }

    private void Open(PythonLine header, string ownName, PartKind kind)
    {
        var name = new PartName(Around?.Name.ToString() ?? "", ownName, kind);
        int start = _decorators.Count > 0 ? _decorators[0].Start : header.Start;
        Definition? decoration = null;
        if (Around is { IsFunction: true } outer)
        {
            // The header runs as part of the outer function.
            foreach (PythonLine line in _decorators.Append(header))
            {
                outer.AddToChecksum(Shape.Checksum(_outline.Text, _outline.Shape, line.Start, line.End));
            }
        }
        else if (_decorators.Count > 0)
        {
            PartKind role = _decorators.TrueForAll(OnlyWraps) ? PartKind.Wrapping : PartKind.Decoration;
            decoration = new Definition(name with { Kind = role }, start) { Parent = Around };
            GiveDecorators(_outline.Add(decoration));
        }

        Definition opened = _outline.Add(new Definition(name, start) { Parent = Around, Decoration = decoration });
        GiveDecorators(opened);
        Give(opened, header);
        _open.Push(new Block(opened, header.Indent));
        _justOpened = opened;
    }

    private bool OnlyWraps(PythonLine decorator) =>
        Wrapper().IsMatch(_outline.Shape.AsSpan(decorator.Start..decorator.End));

    private void GiveDecorators(Definition owner)
    {
        _decorators.ForEach(line => Give(owner, line));
        _decorators.Clear();
    }

    private void Give(Definition owner, PythonLine line)
    {
        owner.AddToChecksum(line.Indent);
        _outline.Give(owner, line.Start, line.End);
    }

    private sealed record Block(Definition Definition, int Indent);
}
