using Winnow.Impact.Map;

namespace Winnow.Coverage;

/// <summary>
/// Finds the project's files by the paths in a coverage file, which may be those of another checkout or of an
/// installed copy. A path's start is dropped until the rest is a file here. So that a library's file is not taken for
/// one of the same name, at least half of the paths with that start must then be files here.
/// </summary>
internal static class ProjectPaths
{
    /// <summary>The full path of each of these that is a file of the project.</summary>
    /// <param name="paths">The paths as they were given.</param>
    /// <param name="map">Knows the project's folder.</param>
    /// <param name="origin">The folder of the file that gave them.</param>
    public static Dictionary<string, string> Match(IEnumerable<string> paths, MapRecorder map, string origin)
    {
        string[] folders = [map.Tree.Root, origin, map.Top, Path.Join(map.Tree.Root, "src")];
        Dictionary<string, string> given = paths.Distinct().ToDictionary(path => path, path => path.Replace('\\', '/'));
        var isCheckout = new Dictionary<string, bool> { [""] = true };
        var found = new Dictionary<string, string>();
        foreach ((string original, string path) in given)
        {
            if (StartsOf(path).FirstOrDefault(start => Find(path, start) is not null && IsCheckout(start)) is { } start)
            {
                found[original] = Find(path, start)!;
            }
        }

        return found;

        string? Find(string path, string start) =>
            folders.Select(folder => FileIn(map.Top, folder, path[start.Length..])).OfType<string>().FirstOrDefault();

        bool IsCheckout(string start)
        {
            if (!isCheckout.TryGetValue(start, out bool known))
            {
                string[] under = [.. given.Values.Where(path => path.StartsWith(start, StringComparison.Ordinal))];
                known = under.Count(path => Find(path, start) is not null) * 2 >= under.Length;
                isCheckout[start] = known;
            }

            return known;
        }
    }

    /// <summary>Nothing, and then ever more of a path's folders.</summary>
    private static IEnumerable<string> StartsOf(string path) =>
        path.Index().Where(each => each.Item == '/').Select(slash => path[..(slash.Index + 1)]).Prepend("");

    private static string? FileIn(string top, string folder, string path)
    {
        string joined = Path.Combine(folder, path);
        if (!File.Exists(joined))
        {
            return null;
        }

        string full = Path.GetFullPath(joined);
        string fromTop = Path.GetRelativePath(top, full);
        bool isOutside = Path.IsPathRooted(fromTop) || fromTop.Split(Path.DirectorySeparatorChar)[0] == "..";
        return isOutside ? null : full;
    }
}
