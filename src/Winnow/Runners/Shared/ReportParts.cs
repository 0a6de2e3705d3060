using Winnow.Processes;

namespace Winnow.Runners.Shared;

/// <summary>The files in which a tool's starts write their parts of a report. Safe for several threads.</summary>
internal sealed class ReportParts(Scratch scratch)
{
    private readonly List<string> _paths = [];

    /// <summary>A path for the next start.</summary>
    public string Next(string extension)
    {
        string path = scratch.NewPath(extension);
        lock (_paths)
        {
            _paths.Add(path);
        }

        return path;
    }

    /// <summary>The parts that were written, earliest first.</summary>
    public List<string> Written()
    {
        lock (_paths)
        {
            return _paths.FindAll(path => new FileInfo(path) is { Exists: true, Length: > 0 });
        }
    }
}
