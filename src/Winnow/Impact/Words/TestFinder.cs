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
        _byName = new(() => IndexOf(_paths.Where(MayHoldTests).Order(StringComparer.Ordinal)));
    }

    /// <summary>Gives each source, or null for none, with the indexes of its tests, on several threads.</summary>
    public static void ForEachSource(string[] ids, Diff diff, Action<TestSource?, IEnumerable<int>> take)
    {
        var finder = new TestFinder(diff.Files.Count == 0 ? diff with { ProjectFiles = [] } : diff);
        IEnumerable<IGrouping<string, int>> byFile = Enumerable.Range(0, ids.Length).GroupBy(test => FileIn(ids[test]));
        Parallel.ForEach(byFile, tests =>
        {
            foreach (IGrouping<TestSource?, int> alike in finder.BySource(tests, ids))
            {
                take(alike.Key, alike);
            }
        });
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
        return Array.FindAll(names, name => name.AsSpan().ContainsAnyExceptInRange('0', '9'));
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

    private ILookup<string, TestSource> IndexOf(IEnumerable<string> paths)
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

    private ILookup<TestSource?, int> BySource(IGrouping<string, int> tests, string[] ids)
    {
        if (FileNamed(tests.Key) is not { } file)
        {
            return tests.ToLookup(test => Named(_byName.Value, NamesIn(ids[test])));
        }

        var own = new Lazy<ILookup<string, TestSource>>(() => Index([file]));
        return tests.ToLookup(test =>
            ids[test] == tests.Key ? new TestSource(file, null) : Within(NamesIn(ids[test][tests.Key.Length..]))
        );

        // A test may be inherited from a class in another file.
        TestSource? Within(string[] names) => Named(own.Value, names) ?? Named(_byName.Value, names);
    }

    /// <summary>A tool's paths may start from a folder below the project's, or have a suite's name in front.</summary>
    private SourceFile? FileNamed(string path)
    {
        string? found = _paths.Contains(path)
            ? path
            : _byFileName[Path.GetFileName(path)]
                .FirstOrDefault(other =>
                    other.EndsWith($"/{path}", StringComparison.Ordinal) || other == path[(path.IndexOf('/') + 1)..]
                );

        // It is read apart from the tree, which would keep every test file's outline.
        return found is not null && new SourceFile(found, _tree.FullPath(found)) is { Text: not null } file
            ? file
            : null;
    }
}
