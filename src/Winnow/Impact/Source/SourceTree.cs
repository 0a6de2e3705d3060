using System.Collections.Concurrent;

namespace Winnow.Impact.Source;

/// <summary>The project's files, each read at most once. Safe for several threads.</summary>
/// <param name="root">The project's folder, from which paths start. They may lead out of it with "..".</param>
internal sealed class SourceTree(string root)
{
    /// <summary>What tools leave in a folder without changing the project.</summary>
    public static readonly string[] Litter = [".git", ".winnow", "winnow-results", "__pycache__", ".pytest_cache"];

    private readonly ConcurrentDictionary<string, SourceFile> _files = [];

    public string Root { get; } = Path.GetFullPath(root);

    /// <summary>The folder of the repository, or without one that of the project.</summary>
    public string Top => field ??= TopOf(Root);

    public SourceFile this[string path] => _files.GetOrAdd(path, _ => new SourceFile(path, FullPath(path)));

    public string FullPath(string path) => Path.GetFullPath(path, Root);

    /// <summary>A full path, or one from the project's folder, as the map has it.</summary>
    public string Relative(string path) =>
        Path.GetRelativePath(Root, FullPath(path)).Replace(Path.DirectorySeparatorChar, '/');

    /// <summary>A checksum of the names in a folder.</summary>
    public long ChecksumOfFolder(string path)
    {
        try
        {
            IEnumerable<string> names = new DirectoryInfo(FullPath(path))
                .GetFileSystemInfos()
                .Select(item => item.Name);
            return new Digest().Add(names.Except(Litter).Order(StringComparer.Ordinal)).Value;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return SourceFile.Absent;
        }
    }

    private static string TopOf(string root)
    {
        for (string? folder = root; folder is not null; folder = Path.GetDirectoryName(folder))
        {
            if (Path.Exists(Path.Join(folder, ".git")))
            {
                return folder;
            }
        }

        return root;
    }
}
