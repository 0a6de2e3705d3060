using System.Text.RegularExpressions;

namespace Winnow.Impact.Source;

/// <summary>
/// Finds the classes and functions of a language with braces, by the look of what stands before a brace. What it does
/// not take for either is one statement of the class or file around it.
/// </summary>
internal sealed partial class BraceOutliner
{
    private readonly Outline _outline;
    private readonly char[] _shape;

    private BraceOutliner(Outline outline)
    {
        _outline = outline;
        _shape = outline.Shape;
    }

    /// <summary>Null where the braces do not match.</summary>
    public static Outline? Read(string text)
    {
        var outliner = new BraceOutliner(new Outline(text, Shape.OfBraces(text)));
        return outliner.TryReadMembers(0, text.Length, around: null, depth: 0) ? outliner._outline : null;
    }

    [GeneratedRegex(
        @"\b(class|struct|interface|record|enum|namespace|object|trait|impl|mod)\s+((class|struct)\s+)?(?<name>[\w.]+)"
    )]
    private static partial Regex ClassHeader();

    /// <summary>GoogleTest's macros, Go's methods, a function that is given a name, and any other.</summary>
    [GeneratedRegex(
        @"\b(TYPED_)?TEST(_[FP])?\s*\(\s*(?<owner>\w+)\s*,\s*(?<name>\w+)"
            + @"|\bfunc\s*\([^)]*?(?<owner>\w+)(\[[^\]]*\])?\)\s*(?<name>\w+)\("
            + @"|\b(?<name>\w+)\s*=\s*(async\s*)?(function\b|\([^()]*\)[^=(]*=>)"
            + @"|^[^=]*?\b((?<owner>\w+)::)?(?!(if|for|while|switch|catch|func|public|private|internal|static)\b)"
            + @"(?<name>\w+)\s*(<[^()]*>|\[[^()]*\])?\s*\("
    )]
    private static partial Regex FunctionHeader();

    /// <summary>Attributes and annotations, which may hold brackets of their own.</summary>
    [GeneratedRegex(@"^(\s*(#?\[(?>[^\[\]]+|\[[^\]]*\])*\]|@[\w.]+(\((?>[^()]+|\([^)]*\))*\))?))*\s*")]
    private static partial Regex Attributes();

    /// <summary>Where a language needs no semicolons, these begin a declaration all the same.</summary>
    [GeneratedRegex(
        @"\n[ \t]*\n|\n[ \t]*#(?!\[).*|\n(?=(func|type|var|const|let|import|export|function|async|class)\b)",
        RegexOptions.RightToLeft
    )]
    private static partial Regex Break();

    private bool TryReadMembers(int start, int end, Definition? around, int depth)
    {
        const int Deepest = 50;

        var name = new PartName(around?.Name.ToString() ?? "", "", PartKind.Statement);
        Definition rest = _outline.Add(new Definition(name, start) { Parent = around, End = start });
        while (start < end)
        {
            int stop = NextStop(start, end);
            bool hasBody = stop < end && _shape[stop] == '{';
            int next = hasBody ? AfterBody(stop, end) : Math.Min(stop + 1, end);
            if (next < 0 || depth > Deepest || (stop < end && _shape[stop] == '}'))
            {
                return false;
            }

            Definition? member = Declared(start, stop, hasBody, around);
            GiveUnlessBlank(rest, start, member?.Start ?? next);
            if (member is { Kind: PartKind.Class })
            {
                _outline.Give(_outline.Add(member), member.Start, stop);
                if (!TryReadMembers(stop + 1, next - 1, member, depth + 1))
                {
                    return false;
                }
            }
            else if (member is not null)
            {
                _outline.Give(_outline.Add(member), member.Start, next);
            }

            start = next;
        }

        return true;
    }

    private void GiveUnlessBlank(Definition owner, int start, int end)
    {
        if (!_shape.AsSpan(start..end).IsWhiteSpace())
        {
            _outline.Give(owner, start, end);
        }
    }

    /// <summary>The next brace or semicolon outside round and square brackets, or else the end.</summary>
    private int NextStop(int start, int end)
    {
        int depth = 0;
        for (int index = start; index < end; index++)
        {
            switch (_shape[index])
            {
                case '(' or '[':
                    depth++;
                    break;
                case ')' or ']':
                    depth--;
                    break;
                case '{' when _shape.AsSpan(..index).EndsWith("interface"):
                    // Go's interface{} is a type.
                    index++;
                    break;
                case '{' or '}' or ';' when depth <= 0:
                    return index;
            }
        }

        return end;
    }

    /// <summary>The index after the brace that closes this one; -1 if there is none.</summary>
    private int AfterBody(int opening, int end)
    {
        int depth = 0;
        for (int index = opening; index < end; index++)
        {
            depth += _shape[index] == '{' ? 1 : 0;
            depth -= _shape[index] == '}' ? 1 : 0;
            if (depth == 0)
            {
                return index + 1;
            }
        }

        return -1;
    }

    /// <summary>The class or function that the code before a brace or semicolon declares, if any.</summary>
    private Definition? Declared(int start, int stop, bool hasBody, Definition? around)
    {
        const int LongestHeader = 20_000;

        ReadOnlySpan<char> code = _shape.AsSpan(start..stop).TrimEnd();
        if (code.Length > LongestHeader || (!hasBody && !code.Contains("=>", StringComparison.Ordinal)))
        {
            return null;
        }

        int headerStart = LastBreak(start, code);
        ReadOnlySpan<char> header = _shape.AsSpan(headerStart..stop).TrimStart();
        headerStart = stop - header.Length;
        string plain = Attributes().Replace(header.ToString(), "");
        string owner = around?.Name.ToString() ?? "";
        if (hasBody && ClassHeader().Match(plain.Split('(')[0]) is { Success: true } type)
        {
            var typeName = new PartName(owner, type.Groups["name"].Value, PartKind.Class);
            return new Definition(typeName, headerStart) { Parent = around };
        }

        if (FunctionHeader().Match(plain) is not { Success: true } function)
        {
            return null;
        }

        owner = new PartName(owner, function.Groups["owner"].Value, PartKind.Class).ToString();
        var name = new PartName(owner, function.Groups["name"].Value, PartKind.Function);
        return new Definition(name, headerStart) { Parent = around };
    }

    /// <summary>A comment is blank in the shape, but does not part a function from its attributes.</summary>
    private int LastBreak(int start, ReadOnlySpan<char> code)
    {
        foreach (ValueMatch found in Break().EnumerateMatches(code))
        {
            int after = start + found.Index + found.Length;
            bool isComment =
                _shape.AsSpan(start + found.Index, found.Length).IsWhiteSpace()
                && !_outline.Text.AsSpan(start + found.Index, found.Length).IsWhiteSpace();
            if (!isComment)
            {
                return after;
            }
        }

        return start;
    }
}
