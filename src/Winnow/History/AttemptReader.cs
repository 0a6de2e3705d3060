using System.Globalization;
using System.Runtime.InteropServices;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.History;

/// <summary>Reads the rows of a history CSV as attempts.</summary>
/// <param name="table">A table of <see cref="HistoryColumns"/>, which the caller steps through.</param>
internal sealed class AttemptReader(Table table)
{
    /// <summary>Only so much of an outcome's cell is compared. Every known word is shorter.</summary>
    private const int MostCharactersInOutcome = 16;

    /// <summary>The rows of a test share one id.</summary>
    private readonly Dictionary<string, TestId> _tests = [];

    /// <summary>Only RETECS's column gives digits a meaning; elsewhere 1 is as often a pass.</summary>
    private readonly bool _digitsAreOutcomes = table.Heading(HistoryColumns.Outcome) == "verdict";

    private TimeColumn _timeColumn = TimeColumnByHeadings(table);

    /// <summary>What the column of times holds.</summary>
    private enum TimeColumn
    {
        /// <summary>Its first cell that is not empty will tell.</summary>
        Undecided,
        Dates,
        Durations,
    }

    /// <summary>Whether a column holds durations, as far as the rows read so far tell.</summary>
    public bool HasDurations =>
        table.Heading(HistoryColumns.Duration) is not null || _timeColumn == TimeColumn.Durations;

    /// <summary>The attempt in the table's current row.</summary>
    public Attempt Read()
    {
        if (_timeColumn == TimeColumn.Undecided)
        {
            _timeColumn = TimeColumnByCell(table.Cell(HistoryColumns.Time));
        }

        bool timeIsDuration = _timeColumn == TimeColumn.Durations;
        TestId test = ReadTest();
        Outcome outcome = ReadOutcome();
        double? duration = table.Seconds(timeIsDuration ? HistoryColumns.Time : HistoryColumns.Duration);
        return new Attempt(test, outcome, duration)
        {
            Agent = table.Text(HistoryColumns.Agent),
            Time = timeIsDuration ? null : ReadTime(),
            Retry = ReadCount(HistoryColumns.Retry),
            Part = ReadCount(HistoryColumns.Part),
        };
    }

    /// <summary>
    /// With no other column of durations, one named "time" is that, as in JUnit XML, unless it holds dates.
    /// </summary>
    private static TimeColumn TimeColumnByHeadings(Table table)
    {
        bool mayHoldDurations =
            table.Heading(HistoryColumns.Duration) is null && table.Heading(HistoryColumns.Time) == "time";
        return mayHoldDurations ? TimeColumn.Undecided : TimeColumn.Dates;
    }

    private static TimeColumn TimeColumnByCell(ReadOnlySpan<char> cell)
    {
        if (cell.IsEmpty)
        {
            return TimeColumn.Undecided;
        }

        bool looksLikeDate = Timestamps.Parse(cell) is not null || cell.ContainsAny(':', '/');
        return looksLikeDate ? TimeColumn.Dates : TimeColumn.Durations;
    }

    private TestId ReadTest()
    {
        string text = table.RequiredId(HistoryColumns.Test);
        ref TestId? test = ref CollectionsMarshal.GetValueRefOrAddDefault(_tests, text, out _);
        test ??= new TestId(text);
        return test;
    }

    private Outcome ReadOutcome()
    {
        ReadOnlySpan<char> cell = table.Cell(HistoryColumns.Outcome).Trim();
        Span<char> word = stackalloc char[Math.Min(cell.Length, MostCharactersInOutcome)];
        cell[..word.Length].ToLowerInvariant(word);
        if (OutcomeNamed(word) is { } outcome)
        {
            return outcome;
        }

        string cause = cell.IsEmpty ? "the outcome is missing" : $"{Wording.Quote(cell)} is not an outcome";
        throw table.Error(cause, "write passed, failed or skipped");
    }

    private Outcome? OutcomeNamed(ReadOnlySpan<char> word) =>
        word switch
        {
            "passed" or "pass" or "ok" or "success" or "successful" or "succeeded" => Outcome.Passed,
            "failed" or "fail" or "failure" or "nok" or "not ok" => Outcome.Failed,
            "error" or "errored" or "broken" or "timeout" or "timed out" => Outcome.Failed,
            "skipped" or "skip" or "ignored" or "disabled" or "pending" => Outcome.Skipped,
            "not run" or "notrun" or "notexecuted" => Outcome.Skipped,
            "0" when _digitsAreOutcomes => Outcome.Passed,
            "1" when _digitsAreOutcomes => Outcome.Failed,
            _ => null,
        };

    private DateTimeOffset? ReadTime()
    {
        // A column with a unit, such as "time (ms)", holds no dates.
        if (table.Unit(HistoryColumns.Time) is not null)
        {
            return null;
        }

        ReadOnlySpan<char> cell = table.Cell(HistoryColumns.Time);
        if (cell.IsEmpty)
        {
            return null;
        }

        if (Timestamps.Parse(cell) is not { } time)
        {
            throw table.Error(
                $"{Wording.Quote(cell)} is not a time with the year first",
                "write it as 2026-01-31T14:00:00Z"
            );
        }

        return time;
    }

    private int ReadCount(Column column)
    {
        ReadOnlySpan<char> cell = table.Cell(column);
        if (cell.IsEmpty)
        {
            return 0;
        }

        if (!int.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out int count))
        {
            throw table.Error($"the {column.Names[0]} {Wording.Quote(cell)} is not a whole number", "count from 0");
        }

        return count;
    }
}
