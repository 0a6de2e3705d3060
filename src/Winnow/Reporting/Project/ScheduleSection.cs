using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>The plan and the run as two charts on one scale. Times are seconds, and bars are kept by agent.</summary>
internal static class ScheduleSection
{
    /// <summary>A longer time with no test running anywhere is a pause between runs, as before <c>--rest</c>.</summary>
    private const double LongestPause = 60;

    /// <summary>The row for results that name no agent.</summary>
    private const string UnnamedAgent = "tests";

    public static void Write(Page page, Findings findings)
    {
        SavedPlan? plan = findings.Plan;
        ILookup<string, Bar> actual = AsRun(findings.Cycle.Attempts);
        double axisLength = EndOf(actual);

        page.Heading("As planned");
        if (plan is null)
        {
            page.Paragraph("No plan is kept for this cycle. 'winnow run' keeps those of the latest ten.", "soft");
        }
        else if (plan.Tests.All(test => test.Guessed))
        {
            page.Paragraph("No test had been timed yet, so the plan's times were guesses.", "soft");
        }
        else
        {
            ILookup<string, Bar> planned = AsPlanned(plan);
            axisLength = Math.Max(EndOf(planned), axisLength);
            page.Paragraph(DescribePlan(plan, EndOf(planned)));
            page.Picture(Chart(planned, plan.Agents, axisLength).WriteSvg);
        }

        page.Heading("As run");
        WriteRun(page, actual, plan?.Agents ?? [], axisLength);
    }

    private static void WriteRun(Page page, ILookup<string, Bar> bars, string[] plannedAgents, double axisLength)
    {
        if (EndOf(bars) == 0)
        {
            page.Paragraph("No result of this cycle has a duration.", "soft");
            return;
        }

        page.Paragraph(DescribeRun(bars));
        Gantt chart = Chart(bars, plannedAgents.Where(bars.Contains), axisLength);
        page.Within("div", null, () =>
        {
            // Here a marked bar is a failure, so it takes the colour of one.
            page.Html.Attributes(("style", "--mark: var(--bad)"));
            page.Picture(chart.WriteSvg);
        });
        page.Legend([("passed or skipped", "s0"), ("failed", "bad")]);
    }

    private static string DescribePlan(SavedPlan plan, double makespan)
    {
        string description =
            $"{Wording.Count(plan.Tests.Length, "test")} in {Durations.Format(makespan)}, "
            + $"where no schedule could beat {Durations.Format(plan.LowerBound)}.";
        if (plan.Bottleneck is not null)
        {
            description += $" The bottleneck is {plan.Bottleneck}.";
        }

        return description;
    }

    private static string DescribeRun(ILookup<string, Bar> bars)
    {
        double makespan = EndOf(bars);
        double testTime = bars.Sum(row => row.Sum(bar => bar.Duration));
        double busyShare = Math.Min(1, testTime / (makespan * bars.Count));

        IGrouping<string, Bar> lastToEnd = bars.MaxBy(row => row.Max(bar => bar.End))!;
        Bar longest = lastToEnd.MaxBy(bar => bar.Duration);
        string whose = bars.Count > 1 ? $"{lastToEnd.Key} ended last, and its" : "The";

        return $"{Durations.Format(makespan)} from the first test to the last, "
            + $"with agents in tests for {Wording.Percent(busyShare)} of it. "
            + $"{whose} longest test was {Wording.Quote(longest.Name)}, at {Durations.Format(longest.Duration)}.";
    }

    private static double EndOf(ILookup<string, Bar> bars) =>
        bars.SelectMany(row => row).Select(bar => bar.End).DefaultIfEmpty().Max();

    /// <summary>The given agents have the first rows. Any others with bars follow, by name.</summary>
    private static Gantt Chart(ILookup<string, Bar> bars, IEnumerable<string> firstAgents, double axisLength)
    {
        IEnumerable<string> agentsWithBars = bars.Select(row => row.Key).Order(StringComparer.Ordinal);
        IEnumerable<string> agents = firstAgents.Union(agentsWithBars);
        return new Gantt([.. agents.Select(agent => (agent, bars[agent].ToList()))], axisLength);
    }

    private static ILookup<string, Bar> AsPlanned(SavedPlan plan) =>
        plan.Tests.ToLookup(
            test => test.Agent,
            test => new Bar(test.Id.Text, test.Start, test.Start + test.Duration, Marked: false)
        );

    /// <summary>
    /// Places the attempts by their times, counted from the first and with pauses cut out. Results that share a time,
    /// as those of one suite in a report do, are set end to end.
    /// </summary>
    private static ILookup<string, Bar> AsRun(IReadOnlyList<Attempt> attempts)
    {
        var placed = new List<PlacedAttempt>();
        var latestByAgent = new Dictionary<string, PlacedAttempt>();
        DateTimeOffset? origin = attempts.Min(attempt => attempt.Time);
        double paused = 0;
        double latestEnd = 0;
        foreach (Attempt attempt in attempts.OrderBy(attempt => attempt.Time))
        {
            string agent = attempt.Agent ?? UnnamedAgent;
            double sinceOrigin = (attempt.Time - origin)?.TotalSeconds ?? 0;
            double start = sinceOrigin - paused;
            if (latestByAgent.TryGetValue(agent, out PlacedAttempt? previous) && previous.Time == attempt.Time)
            {
                start = previous.Bar.End;
            }

            if (start - latestEnd > LongestPause)
            {
                paused = paused + start - latestEnd;
                start = latestEnd;
            }

            double end = start + (attempt.Duration ?? 0);
            var bar = new Bar(attempt.Test.Text, start, end, Marked: attempt.Outcome == Outcome.Failed);
            var current = new PlacedAttempt(agent, attempt.Time, bar);
            placed.Add(current);
            latestByAgent[agent] = current;
            latestEnd = Math.Max(latestEnd, end);
        }

        return placed.OrderBy(attempt => attempt.Bar.Start).ToLookup(attempt => attempt.Agent, attempt => attempt.Bar);
    }

    /// <summary>An attempt's bar, with the agent and time that were recorded for it.</summary>
    private sealed record PlacedAttempt(string Agent, DateTimeOffset? Time, Bar Bar);
}
