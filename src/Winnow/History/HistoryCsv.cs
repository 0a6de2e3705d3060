using System.Globalization;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.History;

/// <summary>The history as a table with a row an attempt. The layout of the RETECS data sets is read too.</summary>
internal static class HistoryCsv
{
    /// <summary>Streams the file, a piece for each run of rows that share a cycle.</summary>
    public static IEnumerable<CycleResults> Read(string path, Action<string> warn)
    {
        using Table table = Table.Open(path, HistoryColumns.All, warn);
        var reader = new AttemptReader(table);
        Cycle? cycle = null;
        var attempts = new List<Attempt>();
        while (table.Next())
        {
            string cycleName = table.RequiredText(HistoryColumns.Cycle);
            Attempt attempt = reader.Read();
            if (cycle is not null && cycle.Name != cycleName)
            {
                yield return new CycleResults(cycle, attempts);
                cycle = null;
                attempts = [];
            }

            // A cycle has the commit, the branch and the time of its first row.
            cycle ??= new Cycle(cycleName, table.Text(HistoryColumns.Commit), attempt.Time)
            {
                Branch = table.Text(HistoryColumns.Branch),
            };
            attempts.Add(attempt);
        }

        if (!reader.HasDurations)
        {
            warn($"{path} has no 'duration' column, so its tests' durations stay unknown");
        }

        if (cycle is not null)
        {
            yield return new CycleResults(cycle, attempts);
        }
    }

    /// <summary>Writes the table, and returns how many attempts it holds.</summary>
    public static long Write(IEnumerable<CycleResults> history, TextWriter output, bool withBranches = false)
    {
        var csv = new CsvWriter(output);
        int columns = withBranches ? HistoryColumns.All.Length : HistoryColumns.All.Length - 1;
        csv.Row([.. HistoryColumns.All[..columns].Select(column => column.Names[0])]);
        long rows = 0;
        foreach (CycleResults results in history)
        {
            foreach (Attempt attempt in results.Attempts)
            {
                WriteRow(csv, results.Cycle, attempt, columns);
                rows++;
            }
        }

        return rows;
    }

    /// <summary>An outcome as files spell it.</summary>
    public static string Name(Outcome outcome) =>
        outcome switch
        {
            Outcome.Passed => "passed",
            Outcome.Failed => "failed",
            _ => "skipped",
        };

    private static void WriteRow(CsvWriter csv, Cycle cycle, in Attempt attempt, int columns)
    {
        ReadOnlySpan<string?> cells =
        [
            cycle.Name,
            attempt.Test.Text,
            Name(attempt.Outcome),
            attempt.Duration?.ToString(CultureInfo.InvariantCulture),
            attempt.Agent,
            attempt.Time is { } time ? Timestamps.Format(time) : null,
            cycle.Commit,
            attempt.Retry.ToString(CultureInfo.InvariantCulture),
            attempt.Part.ToString(CultureInfo.InvariantCulture),
            cycle.Branch,
        ];
        csv.Row(cells[..columns]);
    }
}
