using Winnow.Text;

namespace Winnow.Results;

/// <summary>Makes ids of the test files that a report names.</summary>
internal sealed class TestFileIds(string projectFolder)
{
    private readonly string _root = Path.GetFullPath(projectFolder).Replace('\\', '/').TrimEnd('/') + "/";
    private readonly HashSet<string> _foreignFiles = [];

    /// <summary>The path within the project. From another checkout, its longest end that is here.</summary>
    public string IdOf(string written)
    {
        string path = written.Replace('\\', '/');
        if (path.StartsWith(_root, StringComparison.Ordinal))
        {
            return path[_root.Length..];
        }

        bool isFullPath = path is ['/', ..] or [_, ':', '/', ..];
        if (!isFullPath)
        {
            return path;
        }

        for (int slash = path.IndexOf('/'); slash >= 0; slash = path.IndexOf('/', slash + 1))
        {
            string end = path[(slash + 1)..];
            if (File.Exists(_root + end))
            {
                return end;
            }
        }

        _foreignFiles.Add(path);
        return path;
    }

    public void WarnOfForeignFiles(ReportBuilder report)
    {
        if (_foreignFiles.Count > 0)
        {
            report.Warn(
                "test files that are not in this project keep their full paths as ids, "
                    + $"so record from the project's folder: {Wording.Some(_foreignFiles)}"
            );
        }
    }
}
