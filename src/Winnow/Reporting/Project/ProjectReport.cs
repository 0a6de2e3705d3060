using Winnow.History;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>The page that <c>winnow report</c> writes.</summary>
internal static class ProjectReport
{
    /// <summary>How many characters of a commit's hash are shown.</summary>
    private const int ShortCommitLength = 12;

    private static readonly Section[] Sections =
    [
        new("results", "Results", "What failed, and what was left out", ResultsSection.Write),
        new("schedule", "Schedule", "The schedule, as planned and as run", ScheduleSection.Write),
        new("budgets", "Budgets", "What each budget would have caught", BudgetSection.Write),
        new("health", "Flaky, slow, starved", "Flaky, slow and starved tests", HealthSection.Write),
        new("rotation", "Rotation", "Rotation over agents", RotationSection.Write),
    ];

    public static void Save(string path, Findings findings) =>
        Page.Save(path, "report", Headline(findings), page => Write(page, findings));

    private static void Write(Page page, Findings findings)
    {
        page.Paragraph(Subtitle(findings), "soft");
        page.Within("nav", null, () => WriteLinks(page));
        foreach (Section section in Sections)
        {
            page.Section(section.Heading, () => section.Write(page, findings), section.Id);
        }
    }

    private static void WriteLinks(Page page)
    {
        foreach (Section section in Sections)
        {
            page.Html.Element("a", section.Link, ("href", $"#{section.Id}"));
        }
    }

    private static string Headline(Findings findings)
    {
        int failed = findings.With(RowStatus.Failed).Count;
        int unreported = findings.With(RowStatus.NoResult).Count;
        int leftOut = findings.With(RowStatus.LeftOut).Count;
        int ran = findings.Tests.Count - unreported - leftOut;
        if (ran == 0)
        {
            return "No test ran";
        }

        string howMany = failed > 0 ? $"{failed:N0}" : "None";
        string headline = $"{howMany} of {Wording.Count(ran, "test")} failed";
        if (unreported > 0)
        {
            headline += $", {unreported:N0} with no result";
        }

        if (leftOut > 0)
        {
            headline += $", {leftOut:N0} left out";
        }

        return headline;
    }

    private static string Subtitle(Findings findings)
    {
        Cycle cycle = findings.Cycle.Cycle;
        List<string> facts = [$"Cycle {cycle.Name}"];
        if (cycle.Time is { } time)
        {
            facts.Add($"{time.UtcDateTime:yyyy-MM-dd HH:mm} UTC");
        }

        if (cycle.Commit is { } commit)
        {
            facts.Add($"commit {commit[..Math.Min(ShortCommitLength, commit.Length)]}");
        }

        if (findings.Plan?.Budget is { } budget)
        {
            facts.Add($"budget {budget}");
        }

        return string.Join(" · ", facts);
    }

    private sealed record Section(string Id, string Link, string Heading, Action<Page, Findings> Write);
}
