using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>The page that <c>winnow report</c> writes.</summary>
internal static class ProjectReport
{
    private static readonly (string Id, string Link, string Heading, Action<Page, Findings> Write)[] Sections =
    [
        ("results", "Results", "What failed, and what was left out", ResultsSection.Write),
        ("schedule", "Schedule", "The schedule, as planned and as run", ScheduleSection.Write),
        ("budgets", "Budgets", "What each budget would have caught", BudgetSection.Write),
        ("health", "Flaky, slow, starved", "Flaky, slow and starved tests", Health),
        ("rotation", "Rotation", "Rotation over agents", RotationSection.Write),
    ];

    public static void Save(string path, Findings findings) => Page.Save(path, "report", Headline(findings), page =>
        {
            History.Cycle cycle = findings.Cycle.Cycle;
            page.Say(
                string.Join(
                    " · ",
                    new[]
                    {
                        $"Cycle {cycle.Name}",
                        cycle.Time is { } time ? $"{time.UtcDateTime:yyyy-MM-dd HH:mm} UTC" : null,
                        cycle.Commit is { } commit ? $"commit {commit[..Math.Min(12, commit.Length)]}" : null,
                        findings.Plan?.Budget is { } budget ? $"budget {budget}" : null,
                    }.OfType<string>()
                ),
                "soft"
            );
            page.Within("nav", null, () =>
                Array.ForEach(Sections, section => page.Html.Element("a", section.Link, ("href", $"#{section.Id}")))
            );
            Array.ForEach(Sections, section =>
                page.Section(section.Heading, () => section.Write(page, findings), section.Id)
            );
        });

    public static string Time(this TestRow test) => test.Seconds is { } seconds ? Durations.Format(seconds) : "?";

    private static string Headline(Findings findings)
    {
        (int failed, int unreported, int leftOut) = (
            findings.With(Findings.Failed).Count,
            findings.With(Findings.NoResult).Count,
            findings.With(Findings.LeftOut).Count
        );
        int ran = findings.Tests.Count - unreported - leftOut;
        return ran == 0
            ? "No test ran"
            : $"{(failed > 0 ? $"{failed:N0}" : "None")} of {Wording.Count(ran, "test")} failed"
                + (unreported > 0 ? $", {unreported:N0} with no result" : "")
                + (leftOut > 0 ? $", {leftOut:N0} left out" : "");
    }

    private static void Health(Page page, Findings findings)
    {
        void List(
            string heading,
            string explanation,
            string none,
            IEnumerable<TestRow> tests,
            string[] columns,
            Func<TestRow, string[]> cells
        )
        {
            TestRow[] found = [.. tests];
            page.Heading(heading);
            page.Say(found.Length > 0 ? explanation : none, "soft");
            if (found.Length > 0)
            {
                page.Table(
                    ["Test ", .. columns],
                    found.Length,
                    found.Select(test => (string[])[test.Id, .. cells(test)])
                );
            }
        }

        double total = findings.Tests.Sum(test => test.Seconds ?? 0);
        int limit = findings.Config.Ranker.IdleLimit;
        List(
            "Flaky",
            "They failed, then passed on a retry.",
            "No test has failed and then passed on a retry. Only runs with retries can show that.",
            findings.Tests.Where(test => test.Memory.Flakes > 0).OrderByDescending(test => test.Memory.Flakes),
            [" Flaky runs", " Runs", " Rate"],
            test =>
                [
                    $"{test.Memory.Flakes:N0}",
                    $"{test.Memory.Runs:N0}",
                    Wording.Percent((double)test.Memory.Flakes / test.Memory.Runs),
                ]
        );
        List(
            "Slow",
            $"The whole suite takes {Durations.Format(total)} of test time.",
            "No test has a duration yet.",
            findings.Tests.Where(test => test.Seconds > 0).OrderByDescending(test => test.Seconds),
            [" Time", " Of the suite", " Failures"],
            test =>
                [
                    test.Time(),
                    Wording.Percent(test.Seconds!.Value / total),
                    $"{test.Memory.Failures:N0} in {test.Memory.Runs:N0}",
                ]
        );
        List(
            "Starved",
            $"They have been left out for several cycles in a row.{(limit > 0 ? $" Each gets a turn within {limit}, if it fits the budget at all." : "")}",
            "No test has been left out for more than two cycles in a row.",
            findings.Tests.Where(test => test.PassedOver > 2).OrderByDescending(test => test.PassedOver),
            [" Cycles unrun", " Time", " Chance of failing"],
            test => [$"{test.PassedOver:N0}", test.Time(), Wording.Percent(test.Chance)]
        );
    }
}
