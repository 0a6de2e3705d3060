using Winnow.History;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Replaying;
using static Winnow.Bench.PublicHistories;

namespace Winnow.Bench;

/// <summary>The quality of every ranker on the public histories, and the RETECS paper's experiments.</summary>
internal static class RankBench
{
    private const int Seeds = 3;

    public static void Run(string data)
    {
        List<ReplayCycle>[] histories = Load(data);
        Workbench.Heading(["ranker", .. Names, "mean", "time-weighted", "failures caught", "with `--feedback all`"]);
        foreach (string label in RankerSettings.EveryLabel)
        {
            ReplayScore[] scores =
            [
                .. histories.AsParallel().AsOrdered().Select(history => Score(history, Ranker(label), seeds: Seeds)),
            ];
            double shown = histories
                .AsParallel()
                .Average(history => Score(history, Ranker(label), fullFeedback: true).Napfd!.Value);
            Workbench.Row([
                $"`{label}`",
                .. scores.Select(score => F(score.Napfd)),
                F(scores.Average(s => s.Napfd)),
                F(scores.Average(s => s.TimeWeightedNapfd)),
                F(scores.Average(s => s.FailuresCaught)),
                F(shown),
            ]);
        }

        Workbench.Heading(["`auto`, seeds 1 to 10", .. Names]);
        double[][] bySeed =
        [
            .. histories
                .AsParallel()
                .AsOrdered()
                .Select(history =>
                    Enumerable
                        .Range(1, 10)
                        .Select(seed => Score(history, new RankerSettings { Seed = seed }).Napfd!.Value)
                        .ToArray()
                ),
        ];
        Workbench.Row(["range", .. bySeed.Select(scores => $"{F(scores.Min())} to {F(scores.Max())}")]);

        int[] lengths = [2, 3, 4, 5, 6, 10, 15, 25, 50];
        Workbench.Heading(["paintcontrol, `--history-length`", .. lengths.Cast<object>()]);
        foreach (string label in new[] { "network", "tableau" })
        {
            Workbench.Row([
                $"`{label}`",
                .. lengths
                    .AsParallel()
                    .AsOrdered()
                    .Select(length =>
                        F(Score(histories[0], Ranker(label) with { HistoryLength = length }, seeds: Seeds).Napfd)
                    ),
            ]);
        }

        double[] shares = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
        Workbench.Heading(["paintcontrol, `--budget`", .. shares.Select(share => $"{share * 100:0}%")]);
        foreach (string label in RankerSettings.Rankers)
        {
            Workbench.Row([
                $"`{label}`",
                .. shares
                    .AsParallel()
                    .AsOrdered()
                    .Select(share => F(Score(histories[0], Ranker(label), share, Seeds).Napfd)),
            ]);
        }

        Calibration(histories);
        Workbench.Heading("jedis", "NAPFD at 50%", "at 10%", "mean rank of a test's first failure");
        foreach (
            (string label, List<ReplayCycle> history) in new[]
            {
                ("without changes", histories[^1]),
                ("with `--changes`", Load(data, "jedis", "jedis-changes.csv")),
            }
        )
        {
            double[] ranks =
            [
                .. Replay
                    .Steps(history, new RankerSettings(), Budget.OfShare(1))
                    .SelectMany(step =>
                        step.Order.Select(
                                (test, place) =>
                                    step.Cycle.Failed(test) && !step.Tests.Memories[test].FailedLast ? place + 1.0 : 0
                            )
                            .Where(rank => rank > 0)
                    ),
            ];
            Workbench.Row(
                label,
                F(Score(history, new RankerSettings(), seeds: Seeds).Napfd),
                F(Score(history, new RankerSettings(), 0.1, Seeds).Napfd),
                $"{ranks.Average():0.0} ({ranks.Length} cases)"
            );
        }
    }

    /// <summary>Replays a generated history of the size of Google's GSDTSR data set, as whole processes.</summary>
    public static void Speed(Workbench bench)
    {
        long rows;
        using (var file = new StreamWriter(bench["history.csv"]))
        {
            rows = HistoryCsv.Write(Synthetic.History(Synthetic.Tests(5555), 336, presence: 0.6755), file);
        }

        Workbench.Heading("ranker", "results", "time", "peak memory");
        string[] rankers = ["auto", "sorting", "network"];
        foreach (
            (string ranker, Measured run) in rankers.Zip(
                Workbench.Race(
                    3,
                    [
                        .. rankers.Select(name =>
                            (Func<Measured>)(() => bench.Time(bench.Winnow, "replay", "history.csv", "--ranker", name))
                        ),
                    ]
                )
            )
        )
        {
            Workbench.Row($"`{ranker}`", $"{rows:N0}", $"{run.Seconds:0.0} s", $"{run.Megabytes:0} MB");
        }
    }

    public static string F(double? value) => $"{value:.000}";

    /// <summary>All tests of each cycle count, also those that the ranker did not run.</summary>
    private static void Calibration(List<ReplayCycle>[] histories)
    {
        (double Chance, bool Failed)[][] forecasts =
        [
            .. histories
                .AsParallel()
                .AsOrdered()
                .Select(history =>
                    Replay
                        .Steps(history, new RankerSettings(), Budget.OfShare(0.5))
                        .SelectMany(step =>
                            step.Order.Select(test =>
                                (step.Ranker.Model.Chance(step.Tests, test), step.Cycle.Failed(test))
                            )
                        )
                        .ToArray()
                ),
        ];
        double[] edges = [0, 0.001, 0.01, 0.03, 0.1, 0.3, 0.6, 1];
        Workbench.Heading("stated chance", "forecasts", "mean stated", "failed");
        foreach ((double low, double high) in edges.Zip(edges[1..]))
        {
            (double Chance, bool Failed)[] bin =
            [
                .. forecasts.SelectMany(all => all).Where(forecast => forecast.Chance >= low && forecast.Chance < high),
            ];
            Workbench.Row(
                $"{low * 100:0.#} to {high * 100:0.#}%",
                $"{bin.Length:N0}",
                $"{bin.Average(f => f.Chance) * 100:0.00}%",
                $"{bin.Average(f => f.Failed ? 100.0 : 0):0.00}%"
            );
        }

        Workbench.Heading(["", .. Names]);
        Workbench.Row(["failures expected", .. forecasts.Select(all => $"{all.Sum(forecast => forecast.Chance):N0}")]);
        Workbench.Row(["failures", .. forecasts.Select(all => $"{all.Count(forecast => forecast.Failed):N0}")]);
    }
}
