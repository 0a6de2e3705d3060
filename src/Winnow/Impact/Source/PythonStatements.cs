using System.Text.RegularExpressions;

namespace Winnow.Impact.Source;

/// <summary>Names the statements of a Python module or class by what they assign.</summary>
internal sealed partial class PythonStatements(Outline outline)
{
    public const string AllNames = "*";

    /// <summary>The variables so far, by owner and name, each with those whose value it may be a part of.</summary>
    private readonly Dictionary<string, string[]> _assigned = [];

    public void Take(PythonLine line, Definition? around)
    {
        string code = new(outline.Shape.AsSpan(line.Start..line.End));
        if (code is "pass" or "...")
        {
            return;
        }

        bool isSimple = !code.Contains(';') && !Compound().IsMatch(code);
        if (isSimple && around is null && (TakeImports(line, code) || TakeExports(line, code)))
        {
            return;
        }

        string owner = around?.Name.ToString() ?? "";
        string[] names = isSimple ? AssignedBy(code, owner) : [];
        Array.ForEach(names, name => _assigned.TryAdd($"{owner}.{name}", names));
        var statement = new PartName(owner, string.Join(' ', names), PartKind.Statement);
        Definition added = outline.Add(new Definition(statement, line.Start) { Parent = around });
        added.AddToChecksum(line.Indent);
        outline.Give(added, line.Start, line.End);
    }

    [GeneratedRegex(@"^(if|elif|else|try|except|finally|for|while|with|async)\b")]
    private static partial Regex Compound();

    [GeneratedRegex(@"^(from\s+[\w.]+\s+)?import\b")]
    private static partial Regex ImportStart();

    [GeneratedRegex(@"(?<name>\w+|\*)[\w.]*(\s+as\s+(?<alias>\w+))?")]
    private static partial Regex ImportedName();

    [GeneratedRegex(@"^__all__\s*\+?=\s*[\[(][\s,\x01]*[\])]$")]
    private static partial Regex ExportList();

    /// <summary>Plain names before an annotation, or before one or more signs of assignment.</summary>
    [GeneratedRegex(
        @"^(type\s+)?(?<name>\w+)\s*(:|(\*\*|//|>>|<<|[-+*/%&|^@])?=(?!=|\s*\w+\s*=))"
            + @"|^(\(?\*?(?<name>\w+)(\s*,\s*\*?(?<name>\w+))*[\s,)]*=(?!=)\s*)+"
    )]
    private static partial Regex Assignment();

    /// <summary>A name whose value is changed in place, by an item, an attribute or a method.</summary>
    [GeneratedRegex(@"^(del\s+)?(?<name>\w+)\s*[\[.]|^del\s+(?<name>\w+)$")]
    private static partial Regex Mutation();

    [GeneratedRegex(@"^\s*(?<name>\w+)\.(?!copy|union|format|join|split|get|keys|values|items)\w+\(")]
    private static partial Regex Receiver();

    [GeneratedRegex(@"\w+")]
    private static partial Regex Word();

    private string[] AssignedBy(string code, string owner)
    {
        if (Assignment().Match(code) is { Success: true } assignment)
        {
            // As in group = parser.add_argument_group(), a method may both change its object and hand out a part of it.
            string receiver = Receiver().Match(code[assignment.Length..]).Groups["name"].Value;
            IEnumerable<string> targets = assignment.Groups["name"].Captures.Select(name => name.Value);
            return [.. targets.Union(_assigned.GetValueOrDefault($"{owner}.{receiver}", []))];
        }

        string mutated = Mutation().Match(code).Groups["name"].Value;
        return _assigned.GetValueOrDefault($"{owner}.{mutated}", []);
    }

    private bool TakeImports(PythonLine line, string code)
    {
        if (ImportStart().Match(code) is not { Success: true } start)
        {
            return false;
        }

        long source = new Digest().Add(start.Value).Add(line.Indent).Value;
        int from = line.Start;
        for (Match item = ImportedName().Match(code, start.Length); item.Success; item = item.NextMatch())
        {
            string name = item.Groups["alias"].Success ? item.Groups["alias"].Value : item.Groups["name"].Value;
            Definition import = outline.Add(new Definition(new PartName("", name, PartKind.Import), from));
            import.AddToChecksum(source);
            int itemStart = line.Start + item.Index;
            outline.Give(import, from, from);
            outline.Give(import, itemStart, itemStart + item.Length);
            from = itemStart + item.Length;
        }

        return true;
    }

    private bool TakeExports(PythonLine line, string code)
    {
        if (!ExportList().IsMatch(code))
        {
            return false;
        }

        foreach (Match word in Word().Matches(outline.Text[line.Start..line.End]))
        {
            int start = line.Start + word.Index;
            if (outline.Shape[start] == Shape.Quoted)
            {
                var name = new PartName("", word.Value, PartKind.Export);
                outline.Give(outline.Add(new Definition(name, start)), start, start + word.Length);
            }
        }

        return true;
    }
}
