using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>What became of each test in the cycle.</summary>
internal static class ResultsSection
{
    /// <summary>How many failed and flaky tests are shown with their output.</summary>
    private const int MostFailures = 100;

    private static readonly Tile[] Tiles =
    [
        new(RowStatus.Failed, "bad", ShownAtZero: true),
        new(RowStatus.NoResult, "bad", ShownAtZero: false),
        new(RowStatus.Flaky, "mark", ShownAtZero: false),
        new(RowStatus.LeftOut, "mark", ShownAtZero: true),
        new(RowStatus.Skipped, null, ShownAtZero: false),
        new(RowStatus.Passed, "good", ShownAtZero: true),
    ];

    public static void Write(Page page, Findings findings)
    {
        WriteCounts(page, findings);
        WriteFailures(page, findings);
        WriteUnreported(page, findings.With(RowStatus.NoResult));
        WriteAllTests(page, findings);
    }

    private static void WriteCounts(Page page, Findings findings)
    {
        var shown = new List<(string Figure, string Label, string? Style)>();
        foreach (Tile tile in Tiles)
        {
            int count = findings.With(tile.Status).Count;
            if (count > 0 || tile.ShownAtZero)
            {
                string? style = count > 0 ? tile.Style : null;
                shown.Add(($"{count:N0}", tile.Status.InWords(), style));
            }
        }

        page.Tiles([.. shown]);
    }

    private static void WriteFailures(Page page, Findings findings)
    {
        List<TestRow> failures = [.. findings.With(RowStatus.Failed), .. findings.With(RowStatus.Flaky)];
        foreach ((int index, TestRow test) in failures.Take(MostFailures).Index())
        {
            string? output = findings.Outputs.GetValueOrDefault(test.Id);
            WriteFailure(page, test, output, open: index == 0 && output is not null);
        }

        if (failures.Count > MostFailures)
        {
            page.Paragraph($"{failures.Count - MostFailures:N0} more are in the list below.", "soft");
        }
    }

    private static void WriteFailure(Page page, TestRow test, string? output, bool open)
    {
        string colour = test.Status == RowStatus.Failed ? "bad" : "mark";
        page.Within("details", null, () =>
        {
            page.Html.Attributes(("open", open ? "" : null));
            page.Within("summary", null, () =>
            {
                page.Html.Element("span", test.Id.Text, ("class", $"id {colour}"));
                page.Html.Element("span", DescribeFailure(test), ("class", "soft"));
            });
            page.Html.Element("pre", Markup.Plain(output ?? "No output is kept for it.").Trim());
        });
    }

    private static string DescribeFailure(TestRow test)
    {
        string where = test.Agent is null ? "" : $" on {test.Agent}";
        string soFar = $"{test.Memory.Failures + test.Memory.Flakes:N0} in {Wording.Count(test.Memory.Runs, "run")}";
        return $"{test.Status.InWords()}{where}; failures so far: {soFar}";
    }

    private static void WriteUnreported(Page page, List<TestRow> unreported)
    {
        if (unreported.Count == 0)
        {
            return;
        }

        page.Heading("Planned, with no result");
        page.Paragraph("The run was stopped before them, or their runner or machine never reported them.", "soft");
        page.FoldedTable(
            ["Test ", " Time"],
            unreported.Count,
            unreported.Select(test => new[] { test.Id.Text, test.Time })
        );
    }

    private static void WriteAllTests(Page page, Findings findings)
    {
        List<TestRow> leftOut = findings.With(RowStatus.LeftOut);
        if (leftOut.Count > 0)
        {
            double saved = leftOut.Sum(test => test.Seconds ?? 0);
            page.Heading("Left out, and all other tests");
            page.Paragraph(
                $"Leaving out {Wording.Count(leftOut.Count, "test")} saved {Durations.Format(saved)}. "
                    + "Those likeliest to fail come first. 'winnow run --rest' runs them.",
                "soft"
            );
            SearchableList.Write(page, findings.Tests, filter: RowStatus.LeftOut);
            return;
        }

        bool suiteIsKnown = findings.Cycle.Unrun is not null || findings.Plan is not null;
        string explanation = suiteIsKnown
            ? "Nothing was left out."
            : "These results came from reports, which do not say whether tests were left out.";
        if (findings.Cycle.Cycle.IsNarrowed)
        {
            explanation = "The run was narrowed on the command line, so there may be other tests.";
        }

        page.Heading("All tests");
        page.Paragraph(explanation, "soft");
        SearchableList.Write(page, findings.Tests, filter: null);
    }

    /// <summary>How the count of one status is shown. A count of zero has no style.</summary>
    private sealed record Tile(RowStatus Status, string? Style, bool ShownAtZero);
}
