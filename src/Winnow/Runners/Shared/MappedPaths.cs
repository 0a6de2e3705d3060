using Winnow.Impact.Map;

namespace Winnow.Runners.Shared;

/// <summary>The parts of a map for paths that a test was seen to use. Paths are full.</summary>
internal static class MappedPaths
{
    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = 0 };

    public static bool IsInRepository(this MapRecorder map, string path)
    {
        string fromTop = Path.GetRelativePath(map.Top, path);
        return !Path.IsPathRooted(fromTop) && fromTop.Split(Path.DirectorySeparatorChar)[0] is not (".." or ".git");
    }

    /// <summary>A folder's names, and all that is below it. A link to a folder gives only its names.</summary>
    public static IEnumerable<int> WholeFolder(this MapRecorder map, string folder)
    {
        yield return map.Folder(folder);
        if (!Directory.Exists(folder))
        {
            yield break;
        }

        foreach (FileSystemInfo entry in new DirectoryInfo(folder).EnumerateFileSystemInfos("*", Everything))
        {
            IEnumerable<int> parts = entry switch
            {
                FileInfo => [map.WholeFile(entry.FullName)],
                { LinkTarget: not null } or { Name: ".git" or "node_modules" } => [map.Folder(entry.FullName)],
                _ => map.WholeFolder(entry.FullName),
            };
            foreach (int part in parts)
            {
                yield return part;
            }
        }
    }
}
