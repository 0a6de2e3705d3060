using Winnow.History;
using Winnow.Model;

namespace Winnow.Tests.Text;

/// <summary>Shows what was read from a table of results.</summary>
internal static class HistoryRows
{
    /// <summary>Each row as its cycle, test, outcome and seconds.</summary>
    public static List<string> Read(string path)
    {
        var rows = new List<string>();
        foreach (CycleResults results in HistoryCsv.Read(path, Assert.Fail))
        {
            foreach (Attempt attempt in results.Attempts)
            {
                rows.Add($"{results.Cycle.Name} {attempt.Test.Text} {attempt.Outcome} {attempt.Duration}");
            }
        }

        return rows;
    }
}
