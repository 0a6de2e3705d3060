using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>The plan and the run as two charts on one scale.</summary>
internal static class ScheduleSection
{
    /// <summary>A longer time with no test running anywhere is a pause between runs, as before <c>--rest</c>.</summary>
    private const double LongestPause = 60;

    public static void Write(Page page, Findings findings)
    {
        SavedPlan? plan = findings.Plan;
        ILookup<string, Bar>? intended = plan?.Tests.ToLookup(
            test => test.Agent,
            test => new Bar(test.Id, test.Start, test.Start + test.Duration, false)
        );
        ILookup<string, Bar> actual = AsRun(findings.Cycle.Attempts);
        double End(ILookup<string, Bar>? bars) =>
            bars?.SelectMany(row => row).Select(bar => bar.End).DefaultIfEmpty().Max() ?? 0;
        bool guessed = plan is not null && plan.Tests.All(test => test.Guessed);
        double length = Math.Max(guessed ? 0 : End(intended), End(actual));
        Gantt Chart(ILookup<string, Bar> bars) =>
            new(
                [
                    .. (plan?.Agents ?? [])
                        .Where(agent => bars == intended || bars.Contains(agent))
                        .Union(bars.Select(row => row.Key).Order(StringComparer.Ordinal))
                        .Select(agent => (agent, bars[agent].ToList())),
                ],
                length
            );

        page.Heading("As planned");
        if (plan is null || guessed)
        {
            page.Say(
                guessed
                    ? "No test had been timed yet, so the plan's times were guesses."
                    : "No plan is kept for this cycle. 'winnow run' keeps those of the latest ten.",
                "soft"
            );
        }
        else
        {
            page.Say(
                $"{Wording.Count(plan.Tests.Length, "test")} in {Durations.Format(End(intended))}, where no schedule could beat {Durations.Format(plan.LowerBound)}.{(plan.Bottleneck is null ? "" : $" The bottleneck is {plan.Bottleneck}.")}"
            );
            page.Picture(Chart(intended!).WriteSvg);
        }

        page.Heading("As run");
        if (End(actual) == 0)
        {
            page.Say("No result of this cycle has a duration.", "soft");
            return;
        }

        IGrouping<string, Bar> last = actual.MaxBy(row => row.Max(bar => bar.End))!;
        Bar longest = last.MaxBy(bar => bar.End - bar.Start);
        double busy = Math.Min(
            1,
            actual.Sum(row => row.Sum(bar => bar.End - bar.Start)) / (End(actual) * actual.Count)
        );
        page.Say(
            $"{Durations.Format(End(actual))} from the first test to the last, with agents in tests for {Wording.Percent(busy)} of it. {(actual.Count > 1 ? $"{last.Key} ended last, and its" : "The")} longest test was {Wording.Quote(longest.Name)}, at {Durations.Format(longest.End - longest.Start)}."
        );
        page.Within("div", null, () =>
        {
            page.Html.Attributes(("style", "--mark: var(--bad)"));
            page.Picture(Chart(actual).WriteSvg);
        });
        page.Legend([("passed or skipped", "s0"), ("failed", "bad")]);
    }

    /// <summary>Results that share a time, as those of one suite in a report do, are set end to end.</summary>
    private static ILookup<string, Bar> AsRun(IReadOnlyList<Attempt> attempts)
    {
        var bars = new List<(string Agent, Bar Bar)>();
        var latest = new Dictionary<string, (DateTimeOffset? Time, double End)>();
        DateTimeOffset? origin = attempts.Min(attempt => attempt.Time);
        (double cut, double frontier) = (0, 0);
        foreach (Attempt attempt in attempts.OrderBy(attempt => attempt.Time))
        {
            string agent = attempt.Agent ?? "tests";
            double start =
                latest.TryGetValue(agent, out var before) && before.Time == attempt.Time
                    ? before.End
                    : ((attempt.Time - origin)?.TotalSeconds ?? 0) - cut;
            (cut, start) = start - frontier > LongestPause ? (cut + start - frontier, frontier) : (cut, start);
            latest[agent] = (attempt.Time, start + (attempt.Duration ?? 0));
            frontier = Math.Max(frontier, latest[agent].End);
            bars.Add((agent, new Bar(attempt.Test, start, latest[agent].End, attempt.Outcome == Outcome.Failed)));
        }

        return bars.OrderBy(entry => entry.Bar.Start).ToLookup(entry => entry.Agent, entry => entry.Bar);
    }
}
