using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Coverage;

/// <summary>Finds the parts that a coverage file's items stand for. What is unclear is all of its file.</summary>
internal sealed partial class CoverageParts
{
    private readonly MapRecorder _map;
    private readonly Item[] _items;

    /// <summary>The full paths of the project's files, by the paths that the coverage file gives.</summary>
    private readonly Dictionary<string, string> _files;
    private readonly Dictionary<int, int[]> _partsOfItems = [];

    public CoverageParts(TestCoverage coverage, MapRecorder map)
    {
        _map = map;
        _items =
        [
            .. coverage.Cover.Items.Select((name, item) => ItemOf(name, coverage.Places.GetValueOrDefault(item))),
        ];
        IEnumerable<string> paths = _items
            .Select(item => item.File)
            .Concat(coverage.OutsideTests.Select(place => place.File));
        string origin = Path.GetDirectoryName(Path.GetFullPath(coverage.Cover.Path))!;
        _files = ProjectPaths.Match(paths, map, origin);
    }

    /// <summary>The full paths of the project's files that the coverage file names.</summary>
    public IEnumerable<string> Files => _files.Values.Distinct();

    public bool IsInProject(int item) => _files.ContainsKey(_items[item].File);

    public int[] OfItem(int item)
    {
        if (!_partsOfItems.TryGetValue(item, out int[]? parts))
        {
            parts = [.. PartsOf(_items[item]).Distinct()];
            _partsOfItems[item] = parts;
        }

        return parts;
    }

    public IEnumerable<int> At(CodePlace place)
    {
        if (!_files.TryGetValue(place.File, out string? file))
        {
            return [];
        }

        // Lines that the file does not have were measured on another version of it.
        if (OutlineOf(file) is not { } outline || place.First < 1 || place.Last > outline.Text.Count('\n') + 1)
        {
            return [_map.WholeFile(file)];
        }

        _map.Loaded(file);
        int count = Math.Max(1, place.Last - place.First + 1);
        return Enumerable.Range(place.First, count).SelectMany(line => _map.Line(file, line));
    }

    /// <summary>The functions that have run at these places. Their files count as loaded.</summary>
    public List<int> InFunctions(IEnumerable<CodePlace> places)
    {
        var parts = new List<int>();
        foreach (IGrouping<string, CodePlace> inFile in places.GroupBy(place => place.File))
        {
            if (!_files.TryGetValue(inFile.Key, out string? file))
            {
                continue;
            }

            _map.Loaded(file);
            if (OutlineOf(file) is { } outline)
            {
                HashSet<int> headers = Outline.IsPython(file) ? HeaderLines(outline) : [];
                IEnumerable<CodePlace> inBodies = inFile
                    .Where(place => !headers.Contains(place.First))
                    .Where(place => outline.OnLine(place.First).Any(definition => definition.IsFunction));
                parts.AddRange(inBodies.SelectMany(At));
            }
        }

        return parts;
    }

    /// <summary>Reads <c>a.c</c>, <c>a.c:10</c>, <c>a.c:10-12</c>, <c>a.c:main</c> or <c>a.py::C::m</c>.</summary>
    private static Item ItemOf(string name, CodePlace? known)
    {
        if (known is not null)
        {
            return new Item(known.File, known);
        }

        if (ItemName().Match(name) is not { Success: true } match)
        {
            return new Item(name);
        }

        string file = match.Groups["file"].Value;
        int[] lines =
        [
            .. match.Groups["line"].Captures.Select(line => int.Parse(line.Value, CultureInfo.InvariantCulture)),
        ];
        return lines is [int first, ..]
            ? new Item(file, new CodePlace(file, first, lines[^1]))
            : new Item(file, Function: match.Groups["function"].Value.Replace("::", ".", StringComparison.Ordinal));
    }

    [GeneratedRegex(@"^(?<file>(\w:)?[^:#]+)(::?|#)(L?(?<line>[0-9]{1,9})(-L?(?<line>[0-9]{1,9}))?|(?<function>.+))$")]
    private static partial Regex ItemName();

    /// <summary>
    /// The lines of Python that run when a function is defined. One that has the body too may have run in a call.
    /// </summary>
    private static HashSet<int> HeaderLines(Outline outline)
    {
        HashSet<int> headers = [];
        int line = 1;
        int counted = 0;
        foreach (PythonLine statement in PythonLine.Split(outline.Shape) ?? [])
        {
            line += outline.Text.AsSpan(counted..statement.Start).Count('\n');
            counted = statement.Start;
            ReadOnlySpan<char> code = outline.Shape.AsSpan(statement.Start..statement.End);
            if (PythonHeader().IsMatch(code))
            {
                int length = outline.Text.AsSpan(statement.Start..statement.End).Count('\n') + 1;
                headers.UnionWith(Enumerable.Range(line, length));
            }
        }

        return headers;
    }

    /// <summary>
    /// A decorator, a signature, or <c>if TYPE_CHECKING:</c> and the like, which are outlined as one.
    /// </summary>
    [GeneratedRegex(
        @"\A(@|(async\s+)?def\s.*:\z|if\s+(\w+\.)?(TYPE_CHECKING|__name__)\b.*:\z)",
        RegexOptions.Singleline
    )]
    private static partial Regex PythonHeader();

    private static int LineAt(Outline outline, int index) => outline.Text.AsSpan(..index).Count('\n') + 1;

    private Outline? OutlineOf(string file) => _map.Tree[_map.Tree.Relative(file)].Outline;

    private IEnumerable<int> PartsOf(Item item)
    {
        if (!_files.TryGetValue(item.File, out string? file))
        {
            return [];
        }

        CodePlace[] places = item.Place is { } place ? [place] : [.. PlacesOfFunction(item, file)];
        return places.Length == 0 ? [_map.WholeFile(file)] : places.SelectMany(At);
    }

    private IEnumerable<CodePlace> PlacesOfFunction(Item item, string file)
    {
        if (item.Function is null || OutlineOf(file) is not { } outline)
        {
            return [];
        }

        string ending = $".{item.Function.Split('(')[0]}";
        return outline
            .Definitions.Where(definition => definition.IsFunction || definition.Kind == PartKind.Class)
            .Where(definition => $".{definition.Name}".EndsWith(ending, StringComparison.Ordinal))
            .Select(found => new CodePlace(item.File, LineAt(outline, found.Start), LineAt(outline, found.End)));
    }

    /// <summary>All of a file, unless some lines or a function are given.</summary>
    private sealed record Item(string File, CodePlace? Place = null, string? Function = null);
}
