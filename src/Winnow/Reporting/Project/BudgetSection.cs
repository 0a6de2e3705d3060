using Winnow.Planning;
using Winnow.Replaying;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>Replays of the project's own history under a range of budgets.</summary>
internal static class BudgetSection
{
    private const int FewFailingCycles = 20;

    private static readonly double[] Shares = [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1];

    public static void Write(Page page, Findings findings)
    {
        var caveats = new List<string>();
        List<ReplayCycle> history = ReplayCycle.Gather(findings.Recent, null, caveats.Add);
        int failing = history.Count(cycle => Enumerable.Range(0, cycle.Ids.Length).Any(cycle.Failed));
        if (failing == 0 || history.Count < 2)
        {
            page.Say(
                failing == 0
                    ? $"No test failed in the latest {Wording.Count(history.Count, "cycle")}, so there is nothing to catch yet."
                    : "One cycle gives nothing to learn from. Come back after a few more.",
                "soft"
            );
            return;
        }

        (double Share, ReplayScore Score)[] scores =
        [
            .. Shares
                .AsParallel()
                .AsOrdered()
                .Select(share =>
                    (share, ReplayScore.Of(Replay.Steps(history, findings.Config.Ranker, Budget.OfShare(share))))
                ),
        ];
        (double enough, ReplayScore best) = scores.First(row => row.Score.BuildsCaught >= 0.95 || row.Share == 1);
        page.Say(
            $"The latest {Wording.Count(history.Count, "cycle")} were replayed to a ranker that starts with no knowledge, and learns only from the tests that it picks. "
                + (
                    enough < 1
                        ? $"With {Budget.OfShare(enough)} of the time it caught {Math.Round(best.BuildsCaught!.Value * failing):N0} of {Wording.Count(failing, "failing build")}."
                        : $"No budget under the whole suite caught 95% of the {Wording.Count(failing, "failing build")}."
                )
        );
        Series Line(string name, Func<ReplayScore, double?> figure) =>
            new(
                name,
                [
                    .. scores
                        .Where(row => figure(row.Score) is not null)
                        .Select(row => (row.Share, figure(row.Score)!.Value)),
                ]
            );
        var chart = new LineChart(
            "budget, as a share of the suite's time",
            [
                Line("failing builds caught", score => score.BuildsCaught),
                Line("failures caught", score => score.FailuresCaught),
                new Series("failures, by chance", [(0, 0), (1, 1)], Guide: true),
            ]
        )
        {
            FormatX = share => $"{share * 100:0}%",
        };
        page.Within("div", "pair", () =>
        {
            page.Within("div", null, () => chart.WriteTo(page));
            page.Rows(
                ["Budget", " Builds caught", " Failures caught", " First failure after"],
                [
                    .. scores.Select(row =>
                        new[]
                        {
                            $"{Budget.OfShare(row.Share)}",
                            Wording.Percent(row.Score.BuildsCaught),
                            Wording.Percent(row.Score.FailuresCaught),
                            row.Score.TimeToFirstFailure is { } seconds ? Durations.Format(seconds) : "-",
                        }
                    ),
                ]
            );
        });
        caveats.AddRange(
            failing < FewFailingCycles
                ? [$"with only {Wording.Count(failing, "failing build")}, these figures are rough"]
                : []
        );
        caveats.ForEach(caveat => page.Say($"Note: {caveat}.", "soft"));
    }
}
