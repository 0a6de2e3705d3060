using Winnow.Impact.Source;

namespace Winnow.Impact.Changes;

/// <summary>What a change does to a project.</summary>
/// <param name="Tree">The project as it is now.</param>
/// <param name="Files">The changed files, each once.</param>
/// <param name="ProjectFiles">The paths of all the project's files, among which the tests' sources are sought.</param>
internal sealed record Diff(SourceTree Tree, IReadOnlyList<ChangedFile> Files, IReadOnlyList<string> ProjectFiles)
{
    /// <summary>The changed files as the history names them, sorted: git's from the top of the repository.</summary>
    public IReadOnlyList<string> Names { get; init; } = [];

    public static Diff Empty(string root) => new(new SourceTree(root), [], []);

    /// <summary>With further files, of which only the names are known.</summary>
    /// <param name="names">Paths from the top of the repository, or else from the project's folder.</param>
    public Diff With(IReadOnlyList<string> names)
    {
        IEnumerable<ChangedFile> named = names.Select(PathOf).Select(path => new ChangedFile(Tree, path));
        return this with
        {
            Files = [.. Files.Concat(named).DistinctBy(file => file.Path)],
            Names = [.. Names.Union(names).Order(StringComparer.Ordinal)],
        };
    }

    /// <summary>Without these outputs of winnow's own, unless git tracks them.</summary>
    /// <param name="outputs">Paths from the current folder.</param>
    public Diff WithoutOutputs(IEnumerable<string> outputs)
    {
        HashSet<string> paths = [.. outputs.Select(output => Tree.Relative(Path.GetFullPath(output)))];
        paths.IntersectWith(Files.Where(file => file.IsUntracked).Select(file => file.Path));
        if (paths.Count == 0)
        {
            return this;
        }

        return this with
        {
            Files = [.. Files.Where(file => !paths.Contains(file.Path))],
            Names = [.. Names.Where(name => !paths.Contains(PathOf(name)))],
        };
    }

    private string PathOf(string name)
    {
        string fromTop = Path.Combine(Tree.Top, name);
        bool isFromProject = !Path.Exists(fromTop) && Path.Exists(Path.Combine(Tree.Root, name));
        return Tree.Relative(isFromProject ? name : fromTop);
    }
}
