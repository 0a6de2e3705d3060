using Winnow.Text;

namespace Winnow.History;

/// <summary>The files that each cycle changed, as a table of <c>cycle,file</c>.</summary>
internal static class ChangesCsv
{
    private static readonly Column File = new(true, "file", "path", "filename");

    public static ILookup<string, string> Read(string path, Action<string> warn)
    {
        using Table table = Table.Open(path, [HistoryCsv.CycleName, File], warn);
        var rows = new List<(string Cycle, string File)>();
        while (table.Next())
        {
            rows.Add((table.RequiredText(HistoryCsv.CycleName), Normalise(table.RequiredText(File))));
        }

        return rows.ToLookup(row => row.Cycle, row => row.File);
    }

    /// <summary>A path as git prints it.</summary>
    public static string Normalise(string file) =>
        file.Replace('\\', '/') is var path && path.StartsWith("./", StringComparison.Ordinal) ? path[2..] : path;
}
