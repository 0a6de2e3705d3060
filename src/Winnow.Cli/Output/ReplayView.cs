using Winnow.Planning;
using Winnow.Replaying;
using Winnow.Text;

namespace Winnow.Cli.Output;

internal sealed record ReplayRow(string Ranker, Budget Budget, ReplayScore Score);

/// <summary>The results of replays of one history, each over the same number of seeds.</summary>
internal sealed class ReplayView(List<ReplayRow> rows, int repeats)
{
    private readonly int _cycles = rows[0].Score.Cycles / repeats;
    private readonly int _failing = rows[0].Score.FailingCycles / repeats;
    private readonly int _scored = rows[0].Score.Curve.Count / repeats;

    public void Show(bool asJson)
    {
        if (_scored == 0 || _cycles == 1)
        {
            Terminal.Warn(_failing == 0 ? "no test ever failed in this history, so there is nothing to catch"
                : _scored == 0 ? $"NAPFD needs a failing cycle of at least {ReplayScore.FewestTestsScored} tests, and there is none"
                : "a ranker has nothing to learn from in a single cycle, so these figures are chance");
        }

        if (asJson)
        {
            PrintJson();
            return;
        }

        static string Share(double? value) => value is { } share ? Wording.Percent(share) : "-";
        static string Figure(double? value) => value is { } figure ? $"{figure:0.000}" : "-";
        Terminal.Out.Line($"{Wording.Count(_cycles, "cycle")}, {_failing:N0} with failures.");
        Terminal.Out.Table(
            ["ranker", " budget", " NAPFD", " time-weighted", " failures caught", " builds caught", " first failure", " time saved"],
            rows.ConvertAll(row => new[]
            {
                row.Ranker, $"{row.Budget}", Figure(row.Score.Napfd), Figure(row.Score.TimeWeightedNapfd), Share(row.Score.FailuresCaught), Share(row.Score.BuildsCaught),
                row.Score.TimeToFirstFailure is { } seconds ? Durations.Format(seconds) : "-", Share(row.Score.TimeSaved),
            }));
    }

    private void PrintJson() => Terminal.Json(json =>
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
