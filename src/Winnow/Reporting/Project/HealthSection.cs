using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>The flaky, the slow and the starved tests, each with the worst first.</summary>
internal static class HealthSection
{
    /// <summary>A test is starved once this many cycles in a row have left it out.</summary>
    private const int StarvedAfterCycles = 3;

    public static void Write(Page page, Findings findings)
    {
        WriteFlaky(page, findings.Tests);
        WriteSlow(page, findings.Tests);
        WriteStarved(page, findings.Tests, findings.RankerSettings.IdleLimit);
    }

    private static void WriteFlaky(Page page, List<TestRow> tests)
    {
        page.Heading("Flaky");
        List<TestRow> flaky = tests.FindAll(test => test.Memory.Flakes > 0);
        if (flaky.Count == 0)
        {
            page.Paragraph(
                "No test has failed and then passed on a retry. Only runs with retries can show that.",
                "soft"
            );
            return;
        }

        page.Paragraph("They failed, then passed on a retry.", "soft");
        IEnumerable<string[]> rows = flaky.OrderByDescending(test => test.Memory.Flakes).Select(FlakyCells);
        page.FoldedTable(["Test ", " Flaky runs", " Runs", " Rate"], flaky.Count, rows);
    }

    private static string[] FlakyCells(TestRow test)
    {
        double rate = (double)test.Memory.Flakes / test.Memory.Runs;
        return [test.Id.Text, $"{test.Memory.Flakes:N0}", $"{test.Memory.Runs:N0}", Wording.Percent(rate)];
    }

    private static void WriteSlow(Page page, List<TestRow> tests)
    {
        page.Heading("Slow");
        List<TestRow> timed = tests.FindAll(test => test.Seconds > 0);
        if (timed.Count == 0)
        {
            page.Paragraph("No test has a duration yet.", "soft");
            return;
        }

        double total = tests.Sum(test => test.Seconds ?? 0);
        page.Paragraph($"The whole suite takes {Durations.Format(total)} of test time.", "soft");
        IEnumerable<string[]> rows = timed
            .OrderByDescending(test => test.Seconds)
            .Select(test => SlowCells(test, total));
        page.FoldedTable(["Test ", " Time", " Of the suite", " Failures"], timed.Count, rows);
    }

    private static string[] SlowCells(TestRow test, double suiteSeconds)
    {
        string share = Wording.Percent(test.Seconds / suiteSeconds);
        return [test.Id.Text, test.Time, share, $"{test.Memory.Failures:N0} in {test.Memory.Runs:N0}"];
    }

    private static void WriteStarved(Page page, List<TestRow> tests, int idleLimit)
    {
        page.Heading("Starved");
        List<TestRow> starved = tests.FindAll(test => test.PassedOver >= StarvedAfterCycles);
        if (starved.Count == 0)
        {
            page.Paragraph("No test has been left out for more than two cycles in a row.", "soft");
            return;
        }

        string explanation = "They have been left out for several cycles in a row.";
        if (idleLimit > 0)
        {
            explanation += $" Each gets a turn within {idleLimit}, if it fits the budget at all.";
        }

        page.Paragraph(explanation, "soft");
        IEnumerable<string[]> rows = starved.OrderByDescending(test => test.PassedOver).Select(StarvedCells);
        page.FoldedTable(["Test ", " Cycles unrun", " Time", " Chance of failing"], starved.Count, rows);
    }

    private static string[] StarvedCells(TestRow test) =>
        [test.Id.Text, $"{test.PassedOver:N0}", test.Time, Wording.Percent(test.Chance)];
}
