namespace Winnow.Runners.Dotnet.Mapping;

/// <summary>
/// A stand-in for an output folder, in which assemblies can be replaced. The folders from the repository down to it
/// are made anew under their own names, and other folders in them are linked, so that paths from an assembly lead where
/// they would in a plain run. Their own files are copied, because a link has a length and a date of its own.
/// </summary>
internal sealed class Mirror
{
    /// <summary>A larger file outside the output folder is linked.</summary>
    private const long MostBytesCopied = 16 << 20;

    private readonly string _top;
    private readonly string _copyOfTop;

    /// <summary>When each file that winnow put there was written.</summary>
    private readonly Dictionary<string, DateTime> _placed = [];

    /// <param name="output">The output folder.</param>
    /// <param name="top">The repository's folder.</param>
    /// <param name="home">An empty folder.</param>
    public Mirror(string output, string top, string home)
    {
        _top = IsWithin(output, top) ? top : output;
        _copyOfTop = Path.TrimEndingDirectorySeparator(Path.Join(WithoutLinks(home), Path.GetFileName(_top)));
        Folder = Path.GetFullPath(Path.GetRelativePath(_top, output), _copyOfTop);
        Fill(new DirectoryInfo(output), Folder, except: null);
        for (string copy = Folder; copy != _copyOfTop; copy = Path.GetDirectoryName(copy)!)
        {
            string parent = Path.GetDirectoryName(copy)!;
            Fill(new DirectoryInfo(Original(parent)), parent, except: Path.GetFileName(copy));
        }
    }

    /// <summary>What stands for the output folder.</summary>
    public string Folder { get; }

    public static bool IsWithin(string path, string folder)
    {
        string relative = Path.GetRelativePath(folder, path);
        return !Path.IsPathRooted(relative) && relative.Split(Path.DirectorySeparatorChar)[0] != "..";
    }

    /// <summary>What a path stands for. One outside the mirror stands for itself.</summary>
    public string Original(string path) =>
        IsWithin(path, _copyOfTop) ? Path.GetFullPath(Path.GetRelativePath(_copyOfTop, path), _top) : path;

    /// <summary>To be called when winnow has put all its files in place.</summary>
    public void Seal() => Array.ForEach(Directory.GetFiles(Folder), Place);

    /// <summary>Puts what the run wrote, such as reports, where a plain run would have.</summary>
    public void CopyBack() => CopyBack(new DirectoryInfo(_copyOfTop));

    /// <summary>An assembly knows its real path, and on macOS the temporary folder is behind a link.</summary>
    private static string WithoutLinks(string folder)
    {
        if (Path.GetDirectoryName(folder) is not { } parent)
        {
            return folder;
        }

        string path = Path.Join(WithoutLinks(parent), Path.GetFileName(folder));
        return Directory.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;
    }

    /// <summary>A pipe or a socket has no length.</summary>
    private static bool IsWorthCopying(FileInfo file) =>
        file is { LinkTarget: null, Length: > 0 and <= MostBytesCopied };

    private void Place(string file) => _placed[file] = File.GetLastWriteTimeUtc(file);

    private void CopyBack(DirectoryInfo folder)
    {
        foreach (FileSystemInfo item in folder.GetFileSystemInfos().Where(item => item.LinkTarget is null))
        {
            if (item is DirectoryInfo inner)
            {
                CopyBack(inner);
            }
            else if (IsFromRun(item))
            {
                Directory.CreateDirectory(Original(folder.FullName));
                File.Copy(item.FullName, Original(item.FullName), overwrite: true);
            }
        }
    }

    /// <summary>A coverage tool writes assemblies anew, and these hold the probe.</summary>
    private bool IsFromRun(FileSystemInfo file) =>
        !_placed.TryGetValue(file.FullName, out DateTime written)
        || (written != file.LastWriteTimeUtc && file.Extension is not (".dll" or ".pdb" or ".exe"));

    private void Fill(DirectoryInfo original, string copy, string? except)
    {
        Directory.CreateDirectory(copy);
        foreach (FileSystemInfo item in original.GetFileSystemInfos().Where(item => item.Name != except))
        {
            string path = Path.Join(copy, item.Name);
            if (item is DirectoryInfo)
            {
                Directory.CreateSymbolicLink(path, item.FullName);
            }
            else if (copy == Folder || IsWorthCopying((FileInfo)item))
            {
                File.Copy(item.FullName, path);
                Place(path);
            }
            else
            {
                File.CreateSymbolicLink(path, item.FullName);
            }
        }
    }
}
