using Winnow.Planning;
using Winnow.Replaying;
using Winnow.Reporting;
using Winnow.Text;

namespace Winnow.Cli.Output;

internal sealed record ReplayRow(string Ranker, Budget Budget, ReplayScore Score);

/// <summary>The results of replays of one history, each over the same number of seeds.</summary>
internal sealed class ReplayView(List<ReplayRow> rows, int repeats)
{
    private static readonly string[] Headings =
    [
        "ranker",
        " budget",
        " NAPFD",
        " time-weighted",
        " failures caught",
        " builds caught",
        " first failure",
        " time saved",
    ];

    private readonly int _cycles = rows[0].Score.Cycles / repeats;
    private readonly int _failing = rows[0].Score.FailingCycles / repeats;
    private readonly int _scored = rows[0].Score.Curve.Count / repeats;

    private string Headline => $"{Wording.Count(_cycles, "cycle")}, {_failing:N0} with failures";

    public void Show(bool asJson)
    {
        if (_scored == 0 || _cycles == 1)
        {
            Terminal.Warn(
                _failing == 0 ? "no test ever failed in this history, so there is nothing to catch"
                : _scored == 0
                    ? $"NAPFD needs a failing cycle of at least {ReplayScore.FewestTestsScored} tests, and there is none"
                : "a ranker has nothing to learn from in a single cycle, so these figures are chance"
            );
        }

        if (asJson)
        {
            PrintJson();
            return;
        }

        Terminal.Out.Line($"{Headline}.");
        Terminal.Out.Table(Headings, rows.ConvertAll(Cells));
    }

    public void SavePage(string path) => Page.Save(path, "replay", Headline, page =>
        {
            page.Say(
                "Each ranker starts with no knowledge, and fills its budget cycle by cycle. NAPFD is 1 where every failure comes first, and 0 where none is found.",
                "soft"
            );
            page.Section("What was caught", () => page.Rows(Headings, [.. rows.Select(Cells)]));
            page.Section("Learning curves", () =>
            {
                int window = Math.Clamp(_scored / 8, 1, 50);
                page.Say(
                    _scored < 2
                        ? "There are too few failing cycles for a curve."
                        : $"NAPFD, as the mean of the last {Wording.Count(window, "failing cycle")}.",
                    "soft"
                );
                page.Within("div", "pair", () => rows.Where(_ => _scored >= 2)
                        .GroupBy(row => row.Budget)
                        .ToList()
                        .ForEach(same => page.Within("div", null, () =>
                            {
                                page.Heading($"Budget {same.Key}");
                                new LineChart(
                                    "failing cycles",
                                    [.. same.Select(row => new Series(row.Ranker, Curve(row.Score, window)))]
                                )
                                {
                                    FormatY = figure => $"{figure:0.00}",
                                }.WriteTo(page);
                            })));
            });
        });

    private static string Figure(double? value) => value is { } figure ? $"{figure:0.000}" : "-";

    private static string[] Cells(ReplayRow row) =>
        [
            row.Ranker,
            $"{row.Budget}",
            Figure(row.Score.Napfd),
            Figure(row.Score.TimeWeightedNapfd),
            Wording.Percent(row.Score.FailuresCaught),
            Wording.Percent(row.Score.BuildsCaught),
            row.Score.TimeToFirstFailure is { } seconds ? Durations.Format(seconds) : "-",
            Wording.Percent(row.Score.TimeSaved),
        ];

    /// <summary>A moving mean, over all the seeds.</summary>
    private (double, double)[] Curve(ReplayScore score, int window)
    {
        double[] means =
        [
            .. Enumerable
                .Range(0, _scored)
                .Select(cycle =>
                    Enumerable.Range(0, repeats).Average(seed => score.Curve[(seed * _scored) + cycle].Napfd)
                ),
        ];
        return
        [
            .. Enumerable
                .Range(window, _scored - window + 1)
                .Select(end => ((double)end, means[(end - window)..end].Average())),
        ];
    }

    private void PrintJson() =>
        Terminal.Json(json =>
        {
            json.WriteNumber("cycles", _cycles);
            json.WriteNumber("failingCycles", _failing);
            json.WriteNumber("scoredCycles", _scored);
            json.WriteObjects("results", rows, row =>
            {
                json.WriteString("ranker", row.Ranker);
                json.WriteString("budget", $"{row.Budget}");
                json.WriteNumber("napfd", row.Score.Napfd);
                json.WriteNumber("timeWeightedNapfd", row.Score.TimeWeightedNapfd);
                json.WriteNumber("failuresCaught", row.Score.FailuresCaught);
                json.WriteNumber("buildsCaught", row.Score.BuildsCaught);
                json.WriteNumber("timeToFirstFailure", row.Score.TimeToFirstFailure);
                json.WriteNumber("timeSaved", row.Score.TimeSaved);
            });
        });
}
