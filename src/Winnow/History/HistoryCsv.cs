using System.Globalization;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.History;

/// <summary>The history as a table with a row an attempt. The layout of the RETECS data sets is read too.</summary>
internal static class HistoryCsv
{
    public static readonly Column CycleName = new(
        true,
        "cycle",
        "cycleid",
        "build",
        "buildid",
        "buildnumber",
        "run",
        "runid"
    );
    private static readonly Column Test = new(true, "test", "testname", "testid", "testcase", "name");
    private static readonly Column Result = new(true, "outcome", "verdict", "result", "status");
    private static readonly Column Duration = new(
        false,
        "duration",
        "durations",
        "durationsec",
        "durationseconds",
        "seconds",
        "elapsed",
        "runtime",
        "elapsedtime",
        "executiontime",
        "secs"
    );
    private static readonly Column Agent = new(false, "agent", "machine", "host");
    private static readonly Column Time = new(false, "time", "timestamp", "lastrun", "date");
    private static readonly Column Commit = new(false, "commit", "sha", "revision");
    private static readonly Column Retry = new(false, "retry");
    private static readonly Column Part = new(false, "part");
    private static readonly Column[] Columns = [CycleName, Test, Result, Duration, Agent, Time, Commit, Retry, Part];

    /// <summary>Streams the file, a piece for each run of rows that share a cycle.</summary>
    public static IEnumerable<CycleResults> Read(string path, Action<string> warn)
    {
        using Table table = Table.Open(path, Columns, warn);
        bool? timeIsDuration = table.Heading(Duration) is null && table.Heading(Time) == "time" ? null : false;
        Cycle? cycle = null;
        var attempts = new List<Attempt>();
        while (table.Next())
        {
            string name = table.RequiredText(CycleName);

            // With no other column of durations, one named "time" is that, as in JUnit XML, unless it holds dates.
            timeIsDuration ??= table.Cell(Time) is { IsEmpty: false } cell
                ? Timestamps.Parse(cell) is null && !cell.ContainsAny(':', '/')
                : null;
            var attempt = new Attempt(
                table.RequiredText(Test),
                ReadOutcome(table),
                table.Seconds(timeIsDuration == true ? Time : Duration)
            )
            {
                Agent = table.Text(Agent),
                Time = timeIsDuration == true ? null : ReadTime(table),
                Retry = ReadCount(table, Retry),
                Part = ReadCount(table, Part),
            };
            if (cycle?.Name != name)
            {
                if (cycle is not null)
                {
                    yield return new CycleResults(cycle, attempts);
                }

                (cycle, attempts) = (new Cycle(name, table.Text(Commit), attempt.Time), []);
            }

            attempts.Add(attempt);
        }

        if (table.Heading(Duration) is null && timeIsDuration != true)
        {
            warn($"{path} has no 'duration' column, so its tests' durations stay unknown");
        }

        if (cycle is not null)
        {
            yield return new CycleResults(cycle, attempts);
        }
    }

    /// <summary>Writes the table, and returns how many attempts it holds.</summary>
    public static long Write(IEnumerable<CycleResults> history, TextWriter output)
    {
        var csv = new CsvWriter(output);
        csv.Row([.. Columns.Select(column => column.Names[0])]);
        long rows = 0;
        foreach ((Cycle cycle, IReadOnlyList<Attempt> attempts) in history)
        {
            foreach (Attempt attempt in attempts)
            {
                csv.Row(
                    cycle.Name,
                    attempt.Test,
                    Name(attempt.Outcome),
                    attempt.Duration?.ToString(CultureInfo.InvariantCulture),
                    attempt.Agent,
                    attempt.Time is { } time ? Timestamps.Format(time) : null,
                    cycle.Commit,
                    attempt.Retry.ToString(CultureInfo.InvariantCulture),
                    attempt.Part.ToString(CultureInfo.InvariantCulture)
                );
                rows++;
            }
        }

        return rows;
    }

    public static string Name(Outcome outcome) =>
        outcome switch
        {
            Outcome.Passed => "passed",
            Outcome.Failed => "failed",
            _ => "skipped",
        };

    private static Outcome ReadOutcome(Table table)
    {
        ReadOnlySpan<char> cell = table.Cell(Result).Trim();
        Span<char> word = stackalloc char[Math.Min(cell.Length, 16)];
        cell[..word.Length].ToLowerInvariant(word);

        // Only RETECS's column gives digits a meaning; elsewhere 1 is as often a pass.
        bool digits = table.Heading(Result) == "verdict";
        return word switch
        {
            "passed" or "pass" or "ok" or "success" or "successful" or "succeeded" => Outcome.Passed,
            "failed"
            or "fail"
            or "failure"
            or "error"
            or "errored"
            or "broken"
            or "timeout"
            or "timed out"
            or "nok"
            or "not ok" => Outcome.Failed,
            "skipped" or "skip" or "ignored" or "not run" or "notrun" or "notexecuted" or "disabled" or "pending" =>
                Outcome.Skipped,
            "0" when digits => Outcome.Passed,
            "1" when digits => Outcome.Failed,
            _ => throw table.Error(
                cell.IsEmpty ? "the outcome is missing" : $"{Wording.Quote(cell)} is not an outcome",
                "write passed, failed or skipped"
            ),
        };
    }

    private static DateTimeOffset? ReadTime(Table table) =>
        table.Unit(Time) is null && table.Cell(Time) is { IsEmpty: false } cell
            ? Timestamps.Parse(cell)
                ?? throw table.Error(
                    $"{Wording.Quote(cell)} is not a time with the year first",
                    "write it as 2026-01-31T14:00:00Z"
                )
            : null;

    private static int ReadCount(Table table, Column column) =>
        table.Cell(column) is not { IsEmpty: false } cell ? 0
        : int.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out int count) ? count
        : throw table.Error($"the {column.Names[0]} {Wording.Quote(cell)} is not a whole number", "count from 0");
}
