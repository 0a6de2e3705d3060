using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Replaying;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>Replays of the project's own history under a range of budgets.</summary>
internal static class BudgetSection
{
    /// <summary>With fewer, the figures are called rough.</summary>
    private const int FewFailingCycles = 20;

    /// <summary>The section names the smallest budget that caught this share of the failing builds.</summary>
    private const double EnoughCaught = 0.95;

    /// <summary>The budgets, as shares of the suite's time, from the smallest.</summary>
    private static readonly double[] Shares = [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1];

    public static void Write(Page page, Findings findings)
    {
        var caveats = new List<string>();
        List<ReplayCycle> history = ReplayCycle.Gather(findings.Recent, null, caveats.Add);
        string cycles = Wording.Count(history.Count, "cycle");
        int failing = history.Count(cycle => cycle.HasFailure);
        if (failing == 0)
        {
            page.Paragraph($"No test failed in the latest {cycles}, so there is nothing to catch yet.", "soft");
            return;
        }

        if (history.Count == 1)
        {
            page.Paragraph("One cycle gives nothing to learn from. Come back after a few more.", "soft");
            return;
        }

        Trial[] trials =
        [
            .. Shares.AsParallel().AsOrdered().Select(share => Try(share, history, findings.RankerSettings)),
        ];
        page.Paragraph(
            $"The latest {cycles} were replayed to a ranker that starts with no knowledge, "
                + $"and learns only from the tests that it picks. {Conclusion(trials, failing)}"
        );
        page.Within("div", "pair", () =>
        {
            page.Within("div", null, () => Chart(trials).WriteTo(page));
            page.Table(
                ["Budget", " Builds caught", " Failures caught", " First failure after"],
                [.. trials.Select(Cells)]
            );
        });

        if (failing < FewFailingCycles)
        {
            caveats.Add($"with only {Wording.Count(failing, "failing build")}, these figures are rough");
        }

        foreach (string caveat in caveats)
        {
            page.Paragraph($"Note: {caveat}.", "soft");
        }
    }

    private static Trial Try(double share, List<ReplayCycle> history, RankerSettings settings)
    {
        IEnumerable<ReplayStep> steps = Replay.Steps(history, settings, Budget.OfShare(share));
        return new Trial(share, ReplayScore.Of(steps));
    }

    private static string Conclusion(Trial[] trials, int failing)
    {
        string builds = Wording.Count(failing, "failing build");
        Trial? enough = Array.Find(trials, trial => trial.Share < 1 && trial.Score.BuildsCaught >= EnoughCaught);
        if (enough is null)
        {
            return $"No budget under the whole suite caught {EnoughCaught * 100:0}% of the {builds}.";
        }

        double caught = Math.Round(enough.Score.BuildsCaught!.Value * failing);
        return $"With {Budget.OfShare(enough.Share)} of the time it caught {caught:N0} of {builds}.";
    }

    private static LineChart Chart(Trial[] trials)
    {
        Series[] lines =
        [
            Line("failing builds caught", trials, score => score.BuildsCaught),
            Line("failures caught", trials, score => score.FailuresCaught),
            new Series("failures, by chance", [(0, 0), (1, 1)], Guide: true),
        ];
        return new LineChart("budget, as a share of the suite's time", lines)
        {
            FormatX = share => $"{share * 100:0}%",
        };
    }

    private static Series Line(string name, Trial[] trials, Func<ReplayScore, double?> figureOf)
    {
        var points = new List<(double X, double Y)>();
        foreach (Trial trial in trials)
        {
            if (figureOf(trial.Score) is { } figure)
            {
                points.Add((trial.Share, figure));
            }
        }

        return new Series(name, points);
    }

    private static string[] Cells(Trial trial) =>
        [
            $"{Budget.OfShare(trial.Share)}",
            Wording.Percent(trial.Score.BuildsCaught),
            Wording.Percent(trial.Score.FailuresCaught),
            trial.Score.TimeToFirstFailure is { } seconds ? Durations.Format(seconds) : "-",
        ];

    /// <summary>What a replay caught with this share of the suite's time.</summary>
    private sealed record Trial(double Share, ReplayScore Score);
}
