using System.Net;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Reporting;

/// <summary>A run in Markdown, for a CI job's page. It stays well under GitHub's limit of 1 MiB.</summary>
internal static class MarkdownSummary
{
    /// <summary>How many errors, and how many tests of one status, are shown with their output.</summary>
    private const int MostExplained = 20;

    /// <summary>How many further tests of one status are listed.</summary>
    private const int MostListed = 100;

    /// <summary>In characters. Of a longer output, the end is kept.</summary>
    private const int LongestOutput = 3000;

    /// <summary>In characters. Of a longer id or message, the start is kept.</summary>
    private const int LongestName = 300;

    public static void Write(TextWriter page, RunResult result)
    {
        List<Group> groups = GroupByStatus(result);
        WriteHeading(page, result);
        WriteCounts(page, groups);
        if (result.Quarantined > 0)
        {
            page.WriteLine($"Quarantined: {Wording.Count(result.Quarantined, "test")}.\n");
        }

        foreach (RunnerException problem in result.Problems.Take(MostExplained))
        {
            WriteOutput(page, "Error", problem.Message, problem.Output);
        }

        foreach (Group group in groups)
        {
            if (group.Status is not (TestStatus.Passed or TestStatus.Skipped))
            {
                WriteTests(page, group);
            }
        }
    }

    /// <summary>The failed, left-out and passed tests are counted even where there are none.</summary>
    private static List<Group> GroupByStatus(RunResult result)
    {
        ILookup<TestStatus, TestReport> tests = result.Tests.ToLookup(test => test.Status);
        Group With(TestStatus status, string label) => new(status, label, [.. tests[status]]);

        List<Group> groups =
        [
            With(TestStatus.Failed, "Failed"),
            With(TestStatus.Missing, "No result"),
            With(TestStatus.FailedInQuarantine, "Failed in quarantine"),
            With(TestStatus.Flaky, "Flaky"),
            With(TestStatus.Stopped, "Stopped before"),
            With(TestStatus.LeftOut, "Left out"),
            With(TestStatus.Skipped, "Skipped"),
            With(TestStatus.Passed, "Passed"),
        ];
        return groups.FindAll(group =>
            group.Tests.Length > 0 || group.Status is TestStatus.Failed or TestStatus.LeftOut or TestStatus.Passed
        );
    }

    private static void WriteHeading(TextWriter page, RunResult result)
    {
        string ran = $"{result.Ran.Count():N0} of {Wording.Count(result.Tests.Count, "test")}";
        page.WriteLine($"## {result.VerdictWords}: ran {ran} in {Durations.Format(result.Elapsed)}\n");
        if (result.NarrowedBy is { } options)
        {
            page.WriteLine($"<p>These are only the tests listed with <code>{Escape(Shorten(options))}</code>.</p>\n");
        }

        if (result.FailedEarlier.Count > 0)
        {
            page.WriteLine(
                $"{Wording.Count(result.FailedEarlier.Count, "test")} failed in the run that this completes.\n"
            );
        }
    }

    private static void WriteCounts(TextWriter page, List<Group> groups)
    {
        string labels = TableRow(groups.Select(group => group.Label));
        string setRight = TableRow(groups.Select(_ => "---:"));
        string counts = TableRow(groups.Select(group => $"{group.Tests.Length:N0}"));
        page.WriteLine($"{labels}\n{setRight}\n{counts}\n");
    }

    private static string TableRow(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |";

    private static void WriteTests(TextWriter page, Group group)
    {
        bool haveOutput = group.Status is TestStatus.Failed or TestStatus.FailedInQuarantine or TestStatus.Flaky;
        int explained = haveOutput ? Math.Min(group.Tests.Length, MostExplained) : 0;
        foreach (TestReport test in group.Tests[..explained])
        {
            WriteOutput(page, group.Label, test.Id.Text, test.Output ?? "");
        }

        TestReport[] others = group.Tests[explained..];
        if (others.Length > 0)
        {
            string more = explained > 0 ? " more" : "";
            WriteFolded(page, $"{group.Label}: {others.Length:N0}{more}", ListOf(others));
        }
    }

    private static string ListOf(TestReport[] tests)
    {
        List<string> lines = [.. tests.Take(MostListed).Select(test => Shorten(test.Id.Text))];
        if (tests.Length > MostListed)
        {
            lines.Add($"and {tests.Length - MostListed:N0} more");
        }

        return string.Join('\n', lines);
    }

    private static void WriteOutput(TextWriter page, string label, string name, string output)
    {
        string end = output.Length <= LongestOutput ? output : output[^LongestOutput..];
        WriteFolded(page, $"{label}: <code>{Escape(Shorten(name))}</code>", Markup.Plain(end));
    }

    private static void WriteFolded(TextWriter page, string summaryHtml, string text) =>
        page.WriteLine($"<details><summary>{summaryHtml}</summary><pre>{Escape(text)}</pre></details>\n");

    private static string Shorten(string text) => text.Length <= LongestName ? text : $"{text[..LongestName]}...";

    /// <summary>Markdown is not read inside a line of HTML, so users' text is kept to that one line.</summary>
    private static string Escape(string text) => WebUtility.HtmlEncode(Markup.Clean(text)).ReplaceLineEndings("&#10;");

    /// <summary>The tests with one status.</summary>
    private sealed record Group(TestStatus Status, string Label, TestReport[] Tests);
}
