using Winnow.History;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Replaying;
using static Winnow.Bench.PublicHistories;

namespace Winnow.Bench;

/// <summary>The quality of every ranker on the public histories, and the RETECS paper's experiments.</summary>
internal static class RankBench
{
    /// <summary>How many seeds the spread of the default ranker's score is taken over.</summary>
    private const int SeedsForRange = 10;

    /// <summary>The tight budget at which changed files are also tried.</summary>
    private const double SmallShare = 0.1;

    // The size of Google's GSDTSR data set: its tests, its cycles, and the share of the tests in each cycle.
    private const int GsdtsrTests = 5555;
    private const int GsdtsrCycles = 336;
    private const double GsdtsrPresence = 0.6755;

    private const int TimedRounds = 3;
    private const string HistoryName = "history.csv";

    private static readonly int[] HistoryLengths = [2, 3, 4, 5, 6, 10, 15, 25, 50];
    private static readonly double[] BudgetShares = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

    /// <summary>The edges of the bins into which stated chances are sorted.</summary>
    private static readonly double[] ChanceEdges = [0, 0.001, 0.01, 0.03, 0.1, 0.3, 0.6, 1];

    public static void Run(string data)
    {
        List<ReplayCycle>[] histories = Load(data);
        List<ReplayCycle> paintControl = histories[Array.IndexOf(Names, "paintcontrol")];
        List<ReplayCycle> jedis = histories[Array.IndexOf(Names, "jedis")];

        CompareRankers(histories);
        VarySeed(histories);
        VaryHistoryLength(paintControl);
        VaryBudget(paintControl);

        Forecast[][] forecasts = InParallel(histories, Forecasts);
        PrintCalibration([.. forecasts.SelectMany(ofHistory => ofHistory)]);
        PrintExpectedFailures(forecasts);

        Workbench.Heading("jedis", "NAPFD at 50%", "at 10%", "mean rank of a test's first failure");
        PrintChangesRow("without changes", jedis);
        PrintChangesRow("with `--changes`", Load(data, "jedis", "jedis-changes.csv"));
    }

    /// <summary>Replays a generated history of the size of Google's GSDTSR data set, as whole processes.</summary>
    public static void Speed(Workbench bench)
    {
        long rows = WriteLargeHistory(bench[HistoryName]);
        Workbench.Heading("ranker", "results", "time", "peak memory");

        Func<Measured> ReplayWith(string ranker) =>
            () => bench.Time(bench.Winnow, "replay", HistoryName, "--ranker", ranker);

        string[] rankers = [RankerSettings.Auto, RankerSettings.Sorting, RankerSettings.Network];
        Measured[] runs = Workbench.Race(TimedRounds, Array.ConvertAll(rankers, ReplayWith));
        foreach ((string ranker, Measured run) in rankers.Zip(runs))
        {
            Workbench.Row($"`{ranker}`", $"{rows:N0}", $"{run.Seconds:0.0} s", $"{run.Megabytes:0} MB");
        }
    }

    /// <summary>Gives how many rows it wrote.</summary>
    private static long WriteLargeHistory(string path)
    {
        using var file = new StreamWriter(path);
        var history = Synthetic.History(Synthetic.Tests(GsdtsrTests), GsdtsrCycles, presence: GsdtsrPresence);
        return HistoryCsv.Write(history, file);
    }

    private static void CompareRankers(List<ReplayCycle>[] histories)
    {
        Workbench.Heading(["ranker", .. Names, "mean", "time-weighted", "failures caught", "with `--feedback all`"]);
        foreach (string label in RankerSettings.EveryLabel)
        {
            RankerSettings ranker = Ranker(label);
            ReplayScore[] scores = InParallel(histories, history => Score(history, ranker, seeds: Seeds));
            ReplayScore[] withFeedback = InParallel(histories, history => Score(history, ranker, fullFeedback: true));
            Workbench.Row([
                $"`{label}`",
                .. scores.Select(score => Figure(score.Napfd)),
                Figure(scores.Average(score => score.Napfd)),
                Figure(scores.Average(score => score.TimeWeightedNapfd)),
                Figure(scores.Average(score => score.FailuresCaught)),
                Figure(withFeedback.Average(score => score.Napfd!.Value)),
            ]);
        }
    }

    private static void VarySeed(List<ReplayCycle>[] histories)
    {
        Workbench.Heading([$"`auto`, seeds 1 to {SeedsForRange}", .. Names]);
        Workbench.Row(["range", .. InParallel(histories, RangeOverSeeds)]);
    }

    private static string RangeOverSeeds(List<ReplayCycle> history)
    {
        double NapfdWith(int seed) => Score(history, new RankerSettings { Seed = seed }).Napfd!.Value;

        double[] scores = [.. Enumerable.Range(1, SeedsForRange).Select(NapfdWith)];
        return $"{Figure(scores.Min())} to {Figure(scores.Max())}";
    }

    private static void VaryHistoryLength(List<ReplayCycle> history)
    {
        Workbench.Heading(["paintcontrol, `--history-length`", .. HistoryLengths.Cast<object>()]);
        string[] agents = [RankerSettings.Network, RankerSettings.Tableau];
        foreach (string agent in agents)
        {
            RankerSettings[] variants =
            [
                .. HistoryLengths.Select(length => Ranker(agent) with { HistoryLength = length }),
            ];
            PrintNapfdRow(agent, InParallel(variants, variant => Score(history, variant, seeds: Seeds)));
        }
    }

    private static void VaryBudget(List<ReplayCycle> history)
    {
        Workbench.Heading(["paintcontrol, `--budget`", .. BudgetShares.Select(share => $"{share * 100:0}%")]);
        foreach (string name in RankerSettings.Rankers)
        {
            PrintNapfdRow(name, InParallel(BudgetShares, share => Score(history, Ranker(name), share, Seeds)));
        }
    }

    private static void PrintNapfdRow(string ranker, ReplayScore[] scores) =>
        Workbench.Row([$"`{ranker}`", .. scores.Select(score => Figure(score.Napfd))]);

    /// <summary>All tests of each cycle count, also those that the ranker did not run.</summary>
    private static Forecast[] Forecasts(List<ReplayCycle> history)
    {
        var forecasts = new List<Forecast>();
        foreach (ReplayStep step in Replay.Steps(history, new RankerSettings(), Budget.OfShare(PaperShare)))
        {
            foreach (int test in step.Order)
            {
                double chance = step.Ranker.Model.Chance(step.Tests, test);
                forecasts.Add(new Forecast(chance, step.Cycle.Failed(test)));
            }
        }

        return [.. forecasts];
    }

    private static void PrintCalibration(Forecast[] forecasts)
    {
        Workbench.Heading("stated chance", "forecasts", "mean stated", "failed");
        foreach ((double low, double high) in ChanceEdges.Zip(ChanceEdges[1..]))
        {
            Forecast[] bin = Array.FindAll(forecasts, forecast => forecast.Chance >= low && forecast.Chance < high);
            double statedPercent = bin.Average(forecast => forecast.Chance) * 100;
            double failedPercent = 100.0 * bin.Count(forecast => forecast.Failed) / bin.Length;
            Workbench.Row(
                $"{low * 100:0.#} to {high * 100:0.#}%",
                $"{bin.Length:N0}",
                $"{statedPercent:0.00}%",
                $"{failedPercent:0.00}%"
            );
        }
    }

    private static void PrintExpectedFailures(Forecast[][] byHistory)
    {
        IEnumerable<double> expected = byHistory.Select(forecasts => forecasts.Sum(forecast => forecast.Chance));
        IEnumerable<int> actual = byHistory.Select(forecasts => forecasts.Count(forecast => forecast.Failed));
        Workbench.Heading(["", .. Names]);
        Workbench.Row(["failures expected", .. expected.Select(count => $"{count:N0}")]);
        Workbench.Row(["failures", .. actual.Select(count => $"{count:N0}")]);
    }

    private static void PrintChangesRow(string label, List<ReplayCycle> history)
    {
        List<int> ranks = RanksOfFirstFailures(history);
        Workbench.Row(
            label,
            Figure(Score(history, new RankerSettings(), PaperShare, Seeds).Napfd),
            Figure(Score(history, new RankerSettings(), SmallShare, Seeds).Napfd),
            $"{ranks.Average():0.0} ({ranks.Count} cases)"
        );
    }

    /// <summary>The rank, from 1, of each failing test that did not fail its run before. Every test runs.</summary>
    private static List<int> RanksOfFirstFailures(List<ReplayCycle> history)
    {
        var ranks = new List<int>();
        foreach (ReplayStep step in Replay.Steps(history, new RankerSettings(), Budget.OfShare(1)))
        {
            foreach ((int place, int test) in step.Order.Index())
            {
                if (step.Cycle.Failed(test) && !step.Tests.Memories[test].FailedLast)
                {
                    ranks.Add(place + 1);
                }
            }
        }

        return ranks;
    }

    /// <summary>The chance that was stated for a test in a cycle, and what happened.</summary>
    private readonly record struct Forecast(double Chance, bool Failed);
}
