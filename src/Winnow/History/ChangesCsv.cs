using Winnow.Text;

namespace Winnow.History;

/// <summary>The files that each cycle changed, as a table of <c>cycle,file</c>.</summary>
internal static class ChangesCsv
{
    private static readonly Column File = new(Required: true, "file", "path", "filename");

    /// <summary>The files, by the name of their cycle.</summary>
    public static ILookup<string, string> Read(string path, Action<string> warn)
    {
        using Table table = Table.Open(path, [HistoryColumns.Cycle, File], warn);
        var changes = new List<Change>();
        while (table.Next())
        {
            string cycle = table.RequiredText(HistoryColumns.Cycle);
            string file = table.RequiredText(File);
            changes.Add(new Change(cycle, ChangedPath.FromCell(file)));
        }

        return changes.ToLookup(change => change.Cycle, change => change.File);
    }

    private sealed record Change(string Cycle, string File);
}
