using System.Text.Json;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>What became of each test in the cycle.</summary>
internal static class ResultsSection
{
    private const int MostFailures = 100;

    public static void Write(Page page, Findings findings)
    {
        (string, string, string?)[] Tile(string status, string? style, bool always) =>
            findings.With(status).Count is var count && (always || count > 0)
                ? [($"{count:N0}", status, count > 0 ? style : null)]
                : [];
        page.Tiles([
            .. Tile(Findings.Failed, "bad", true),
            .. Tile(Findings.NoResult, "bad", false),
            .. Tile(Findings.Flaky, "mark", false),
            .. Tile(Findings.LeftOut, "mark", true),
            .. Tile(Findings.Skipped, null, false),
            .. Tile(Findings.Passed, "good", true),
        ]);
        Failures(page, findings);
        if (findings.With(Findings.NoResult) is [_, ..] unreported)
        {
            page.Heading("Planned, with no result");
            page.Say("The run was stopped before them, or their runner or machine never reported them.", "soft");
            page.Table(["Test ", " Time"], unreported.Count, unreported.Select(test => new[] { test.Id, test.Time() }));
        }

        List<TestRow> leftOut = findings.With(Findings.LeftOut);
        page.Heading(leftOut.Count > 0 ? "Left out, and all other tests" : "All tests");
        page.Say(
            leftOut.Count > 0
                    ? $"Leaving out {Wording.Count(leftOut.Count, "test")} saved {Durations.Format(leftOut.Sum(test => test.Seconds ?? 0))}. Those likeliest to fail come first. 'winnow run --rest' runs them."
                : findings.Cycle.Unrun is null && findings.Plan is null
                    ? "These results came from reports, which do not say whether tests were left out."
                : "Nothing was left out.",
            "soft"
        );
        Search(page, findings, leftOut.Count > 0 ? Findings.LeftOut : null);
    }

    private static void Failures(Page page, Findings findings)
    {
        List<TestRow> failures = [.. findings.With(Findings.Failed), .. findings.With(Findings.Flaky)];
        foreach ((int place, TestRow test) in failures.Take(MostFailures).Index())
        {
            string? output = findings.Outputs.GetValueOrDefault(test.Id);
            page.Within("details", null, () =>
            {
                page.Html.Attributes(("open", place == 0 && output is not null ? "" : null));
                page.Within("summary", null, () =>
                {
                    page.Html.Element(
                        "span",
                        test.Id,
                        ("class", $"id {(test.Status == Findings.Failed ? "bad" : "mark")}")
                    );
                    page.Html.Element(
                        "span",
                        $"{test.Status}{(test.Agent is null ? "" : $" on {test.Agent}")}; failures so far: {test.Memory.Failures + test.Memory.Flakes:N0} in {Wording.Count(test.Memory.Runs, "run")}",
                        ("class", "soft")
                    );
                });
                page.Html.Element("pre", Markup.Plain(output ?? "No output is kept for it.").Trim());
            });
        }

        if (failures.Count > MostFailures)
        {
            page.Say($"{failures.Count - MostFailures:N0} more are in the list below.", "soft");
        }
    }

    /// <summary>All tests are data for search.js. The JSON encoder escapes every character that could end the element.</summary>
    private static void Search(Page page, Findings findings, string? chosen)
    {
        page.Within("div", "search", () =>
        {
            page.Void(
                "input",
                ("id", "text"),
                ("type", "search"),
                ("placeholder", "Find a test"),
                ("aria-label", "Find a test")
            );
            page.Within("select", null, () =>
            {
                page.Html.Attributes(("id", "status"), ("aria-label", "Status"));
                page.Html.Element("option", "all", ("value", ""));
                findings
                    .Tests.Select(test => test.Status)
                    .Distinct()
                    .ToList()
                    .ForEach(status => page.Html.Element("option", status, ("selected", status == chosen ? "" : null)));
            });
        });

        // These rows stay where scripts are forbidden, as on some CI servers.
        static string[] Cells(TestRow test) =>
            [Markup.Clean(test.Id), test.Status, test.Time(), Wording.Percent(test.Chance)];
        page.Rows(
            ["Test ", "Status", " Time", " Chance of failing"],
            [.. findings.Tests.Where(test => chosen is null || test.Status == chosen).Take(100).Select(Cells)],
            "found"
        );
        page.Html.Element("p", "Without scripts, at most 100 are shown.", ("id", "count"), ("class", "soft"));
        page.Within("script", null, () =>
        {
            page.Html.Attributes(("id", "tests"), ("type", "application/json"));
            page.Html.WriteRaw(JsonSerializer.Serialize(findings.Tests.Select(Cells)));
        });
        page.Within("script", null, () => page.Html.WriteRaw(Page.Script));
    }
}
