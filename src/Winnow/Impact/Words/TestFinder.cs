using Winnow.Impact.Changes;
using Winnow.Impact.Source;

namespace Winnow.Impact.Words;

/// <summary>
/// Finds tests' sources from their ids alone, whatever the runner. An id is a file, or a file and names in it, or names
/// that end in the test's own.
/// </summary>
internal sealed class TestFinder
{
    private const string AfterFile = "::";

    /// <summary>A name with more definitions than this is not looked up without its class.</summary>
    private const int MostNamesakes = 200;

    private static readonly char[] Separators = ['.', ':', '/', '+', '#'];

    private readonly SourceTree _tree;
    private readonly HashSet<string> _paths;

    /// <summary>For each file name, the files that have it.</summary>
    private readonly ILookup<string, string> _byFileName;
    private readonly Lazy<ILookup<string, TestSource>> _byName;

    private TestFinder(Diff diff)
    {
        _tree = diff.Tree;
        _paths = [.. diff.ProjectFiles];
        _byFileName = _paths.ToLookup(path => Path.GetFileName(path));
        _byName = new(() => Index(_paths.Where(MayHoldTests).Order(StringComparer.Ordinal)));
    }

    /// <summary>Each test's source, or null where none was found.</summary>
    public static TestSource?[] Find(string[] ids, Diff diff)
    {
        var finder = new TestFinder(diff);
        var sources = new TestSource?[ids.Length];
        IEnumerable<IGrouping<string, int>> byFile = Enumerable.Range(0, ids.Length).GroupBy(test => FileIn(ids[test]));
        Parallel.ForEach(byFile, tests => finder.FindAll(tests, ids, sources));
        return sources;
    }

    private static string FileIn(string id) =>
        id.IndexOf(AfterFile, StringComparison.Ordinal) is >= 0 and int end ? id[..end] : id;

    private static bool MayHoldTests(string path) =>
        Outline.Reads(path)
        && (
            path.Contains("test", StringComparison.OrdinalIgnoreCase)
            || path.Contains("spec", StringComparison.OrdinalIgnoreCase)
            || path.EndsWith(".robot", StringComparison.Ordinal)
        )
        && !path.Contains("node_modules/", StringComparison.Ordinal)
        && !path.StartsWith("vendor/", StringComparison.Ordinal);

    /// <summary>The names in an id, without its arguments, and without the number of a GoogleTest case.</summary>
    private static string[] NamesIn(string id)
    {
        int arguments = id.AsSpan().IndexOfAny("[(<");
        string[] names = (arguments < 0 ? id : id[..arguments]).Split(
            Separators,
            StringSplitOptions.RemoveEmptyEntries
        );
        return Array.FindAll(names, name => !name.All(char.IsAsciiDigit));
    }

    private static IEnumerable<TestSource> DefinitionsOf(SourceFile file) =>
        (file.Outline?.Definitions ?? [])
            .Where(definition => definition.Kind is PartKind.Function or PartKind.Class)
            .Select(definition => new TestSource(file, definition));

    private static string WithClass(PartName name) => $"{name.Owner[(name.Owner.LastIndexOf('.') + 1)..]}.{name.Name}";

    /// <summary>The one whose class, file and folder have most names in common with the id.</summary>
    private static TestSource? Likeliest(IEnumerable<TestSource> namesakes, string[] names)
    {
        if (namesakes.Count() is var count and (<= 1 or > MostNamesakes))
        {
            return count == 1 ? namesakes.First() : null;
        }

        return namesakes.MaxBy(source =>
        {
            string[] around = $"{source.File.Path}/{source.Definition!.Name.Owner}".Replace('_', ' ').Split(Separators);
            return names
                .Select(name => name.Replace('_', ' '))
                .Intersect(around, StringComparer.OrdinalIgnoreCase)
                .Count();
        });
    }

    private static TestSource? Named(ILookup<string, TestSource> index, string[] names)
    {
        TestSource? inClass = names is [.., string owner, string own]
            ? Likeliest(index[$"{owner}.{own}"], names)
            : null;
        return inClass ?? (names.Length > 0 ? Likeliest(index[names[^1]], names) : null);
    }

    private ILookup<string, TestSource> Index(IEnumerable<string> paths)
    {
        SourceFile[] files =
        [
            .. paths.AsParallel().AsOrdered().Select(path => _tree[path]).Where(file => file.Outline is not null),
        ];
        return Index(files);
    }

    /// <summary>Each definition is there under its name, and under that of its class and its own.</summary>
    private static ILookup<string, TestSource> Index(SourceFile[] files) =>
        files
            .SelectMany(DefinitionsOf)
            .SelectMany(
                source => new[] { source.Definition!.Name.Name, WithClass(source.Definition.Name) },
                (source, name) => KeyValuePair.Create(name, source)
            )
            .ToLookup(entry => entry.Key, entry => entry.Value);

    private void FindAll(IGrouping<string, int> tests, string[] ids, TestSource?[] sources)
    {
        SourceFile? file = FileNamed(tests.Key);
        ILookup<string, TestSource>? own = null;
        foreach (int test in tests)
        {
            if (file is not null && ids[test] == tests.Key)
            {
                sources[test] = new TestSource(file, null);
                continue;
            }

            string[] names = NamesIn(file is null ? ids[test] : ids[test][tests.Key.Length..]);
            own ??= Index(file is null ? [] : new[] { file });

            // A test may be inherited from a class in another file.
            sources[test] = Named(own, names) ?? Named(_byName.Value, names);
        }
    }

    /// <summary>A tool's paths may start from a folder below the project's.</summary>
    private SourceFile? FileNamed(string path)
    {
        string? found = _paths.Contains(path)
            ? path
            : _byFileName[Path.GetFileName(path)]
                .FirstOrDefault(other => other.EndsWith($"/{path}", StringComparison.Ordinal));
        return found is not null && _tree[found].Text is not null ? _tree[found] : null;
    }
}
