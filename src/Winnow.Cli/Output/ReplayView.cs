using System.Text.Json;
using Winnow.Planning;
using Winnow.Replaying;
using Winnow.Reporting;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>The results of replays of one history, each over the same number of seeds.</summary>
internal sealed class ReplayView(List<ReplayRow> rows, int repeats)
{
    /// <summary>A learning curve's moving mean spans one part in this many of the scored cycles.</summary>
    private const int WindowsInCurve = 8;

    /// <summary>The most cycles that the moving mean spans.</summary>
    private const int WidestWindow = 50;

    /// <summary>The fewest scored cycles that make a curve.</summary>
    private const int ShortestCurve = 2;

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

    private static readonly string[] KindHeadings =
    [
        "ranker",
        " budget",
        " first failures caught",
        " first-ever caught",
        " repeats caught",
    ];

    // A score counts each cycle once for every seed.
    private readonly int _cycles = rows[0].Score.Cycles / repeats;
    private readonly int _failing = rows[0].Score.FailingCycles / repeats;
    private readonly int _scored = rows[0].Score.Curve.Count / repeats;
    private readonly long _firstFailures = rows[0].Score.FirstFailures.Failures / repeats;
    private readonly long _firstEverFailures = rows[0].Score.FirstEverFailures.Failures / repeats;
    private readonly long _repeatFailures = rows[0].Score.RepeatFailures.Failures / repeats;

    private string Headline => $"{Wording.Count(_cycles, "cycle")}, {_failing:N0} with failures";

    private string KindsLine =>
        $"{Wording.Count(_firstFailures, "first failure")} ({_firstEverFailures:N0} of tests that had never failed) "
        + $"and {Wording.Count(_repeatFailures, "repeat")}.";

    public void Show(bool asJson)
    {
        WarnOfWeakHistory();
        if (asJson)
        {
            PrintJson();
            return;
        }

        Terminal.Out.Line($"{Headline}.");
        Terminal.Out.Table(Headings, rows.ConvertAll(Cells));
        if (_failing > 0)
        {
            Terminal.Out.Line("");
            Terminal.Out.Line(KindsLine);
            Terminal.Out.Table(KindHeadings, rows.ConvertAll(KindCells));
        }
    }

    public void SavePage(string path) => Page.Save(path, "replay", Headline, WritePage);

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

    private static string[] KindCells(ReplayRow row) =>
        [
            row.Ranker,
            $"{row.Budget}",
            Wording.Percent(row.Score.FirstFailures.Share),
            Wording.Percent(row.Score.FirstEverFailures.Share),
            Wording.Percent(row.Score.RepeatFailures.Share),
        ];

    private static void WriteResult(Utf8JsonWriter json, ReplayRow row)
    {
        json.WriteString("ranker", row.Ranker);
        json.WriteString("budget", $"{row.Budget}");
        json.WriteNumber("napfd", row.Score.Napfd);
        json.WriteNumber("timeWeightedNapfd", row.Score.TimeWeightedNapfd);
        json.WriteNumber("failuresCaught", row.Score.FailuresCaught);
        json.WriteNumber("buildsCaught", row.Score.BuildsCaught);
        json.WriteNumber("timeToFirstFailure", row.Score.TimeToFirstFailure);
        json.WriteNumber("timeSaved", row.Score.TimeSaved);
        json.WriteNumber("firstFailuresCaught", row.Score.FirstFailures.Share);
        json.WriteNumber("firstEverFailuresCaught", row.Score.FirstEverFailures.Share);
        json.WriteNumber("repeatFailuresCaught", row.Score.RepeatFailures.Share);
    }

    private void PrintJson()
    {
        Terminal.Json(json =>
        {
            json.WriteNumber("cycles", _cycles);
            json.WriteNumber("failingCycles", _failing);
            json.WriteNumber("scoredCycles", _scored);
            json.WriteNumber("firstFailures", _firstFailures);
            json.WriteNumber("firstEverFailures", _firstEverFailures);
            json.WriteNumber("repeatFailures", _repeatFailures);
            json.WriteObjects("results", rows, row => WriteResult(json, row));
        });
    }

    private void WarnOfWeakHistory()
    {
        if (_failing == 0)
        {
            Terminal.Warn("no test ever failed in this history, so there is nothing to catch");
        }
        else if (_scored == 0)
        {
            Terminal.Warn(
                $"NAPFD needs a failing cycle of at least {ReplayScore.FewestTestsScored} tests, and there is none"
            );
        }
        else if (_cycles == 1)
        {
            Terminal.Warn("a ranker has nothing to learn from in a single cycle, so these figures are chance");
        }
    }

    private void WritePage(Page page)
    {
        page.Paragraph(
            "Each ranker starts with no knowledge, and fills its budget cycle by cycle. "
                + "NAPFD is 1 where every failure comes first, and 0 where none is found.",
            "soft"
        );
        page.Section("What was caught", () => page.Table(Headings, [.. rows.Select(Cells)]));
        page.Section("First failures and repeats", () =>
        {
            page.Paragraph(KindsLine, "soft");
            page.Table(KindHeadings, [.. rows.Select(KindCells)]);
        });
        page.Section("Learning curves", () => WriteLearningCurves(page));
    }

    private void WriteLearningCurves(Page page)
    {
        if (_scored < ShortestCurve)
        {
            page.Paragraph("There are too few failing cycles for a curve.", "soft");
            page.Html.Element("div", null, ("class", "pair"));
            return;
        }

        int window = Math.Clamp(_scored / WindowsInCurve, 1, WidestWindow);
        page.Paragraph($"NAPFD, as the mean of the last {Wording.Count(window, "failing cycle")}.", "soft");
        page.Within("div", "pair", () =>
        {
            foreach (IGrouping<Budget, ReplayRow> sameBudget in rows.GroupBy(row => row.Budget))
            {
                page.Within("div", null, () => WriteChart(page, sameBudget, window));
            }
        });
    }

    private void WriteChart(Page page, IGrouping<Budget, ReplayRow> sameBudget, int window)
    {
        Series[] curves = [.. sameBudget.Select(row => LearningCurve(row, window))];
        var chart = new LineChart("failing cycles", curves) { FormatY = napfd => $"{napfd:0.00}" };
        page.Heading($"Budget {sameBudget.Key}");
        chart.WriteTo(page);
    }

    /// <summary>A moving mean of NAPFD, over all the seeds.</summary>
    private Series LearningCurve(ReplayRow row, int window)
    {
        double[] napfd = [.. Enumerable.Range(0, _scored).Select(cycle => MeanOverSeeds(row.Score, cycle))];
        var points = new List<(double X, double Y)>();
        for (int end = window; end <= _scored; end++)
        {
            double mean = napfd[(end - window)..end].Average();
            points.Add((end, mean));
        }

        return new Series(row.Ranker, points);
    }

    /// <summary>The score's curve holds the cycles of one seed after those of another.</summary>
    private double MeanOverSeeds(ReplayScore score, int cycle) =>
        Enumerable.Range(0, repeats).Average(seed => score.Curve[(seed * _scored) + cycle].Napfd);
}
