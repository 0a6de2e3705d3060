using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Ranking.Auto;
using Winnow.Replaying;
using static Winnow.Bench.PublicHistories;
using static Winnow.Bench.RankBench;

namespace Winnow.Bench;

/// <summary>Fits the default ranker's prior and chooses its constants, leaving each history out in turn to show how well that carries over.</summary>
internal static class TuneBench
{
    private static readonly double[] Shares = [0.46, 0.48, 0.5, 0.52, 0.54];

    public static void Run(string data)
    {
        List<ReplayCycle>[] histories = Load(data);
        Sample[][] samples = [.. histories.AsParallel().AsOrdered().Select(Collect)];
        Workbench.Heading(
            "left out",
            "cost exponent",
            "cost floor",
            "curiosity",
            "its NAPFD",
            "time-weighted",
            "`sorting`'s NAPFD"
        );
        var heldOut = new List<(ReplayScore Ours, ReplayScore Sorting)>();
        for (int left = 0; left <= histories.Length; left++)
        {
            double[] prior = Fit([.. samples.Where((_, i) => i != left)]);
            Tuning[] grid =
            [
                .. from exponent in new[] { 0.65, 0.75, 0.85 }
                from floor in new[] { 0.1, 0.2 }
                from curiosity in new[] { 0.15, 0.25 }
                select Tuning.Default with
                {
                    Prior = prior,
                    CostExponent = exponent,
                    CostFloor = floor,
                    Curiosity = curiosity,
                },
            ];
            Tuning best = grid.Zip(
                    grid.AsParallel()
                        .AsOrdered()
                        .Select(tuning =>
                            histories.Where((_, i) => i != left).Average(history => Merit(history, tuning))
                        )
                )
                .MaxBy(pair => pair.Second)
                .First;
            if (left < histories.Length)
            {
                heldOut.Add(
                    (
                        Score(histories[left], new RankerSettings { Tuning = best }, seeds: 3),
                        Score(histories[left], Ranker("sorting"), seeds: 3)
                    )
                );
                Workbench.Row(
                    Names[left],
                    best.CostExponent,
                    best.CostFloor,
                    best.Curiosity,
                    F(heldOut[^1].Ours.Napfd),
                    F(heldOut[^1].Ours.TimeWeightedNapfd),
                    F(heldOut[^1].Sorting.Napfd)
                );
                continue;
            }

            Workbench.Row(
                "mean",
                "",
                "",
                "",
                F(heldOut.Average(s => s.Ours.Napfd)),
                F(heldOut.Average(s => s.Ours.TimeWeightedNapfd)),
                F(heldOut.Average(s => s.Sorting.Napfd))
            );
            Console.WriteLine(
                $"\nOn all six: cost exponent {best.CostExponent}, floor {best.CostFloor}, curiosity {best.Curiosity}, prior [{string.Join(", ", prior.Select(weight => $"{weight:0.##}"))}]"
            );
        }
    }

    // Several budgets, because one lucky or unlucky early choice can swing a single replay.
    private static double Merit(List<ReplayCycle> history, Tuning tuning) =>
        Shares
            .Select(share => Score(history, new RankerSettings { Tuning = tuning }, share))
            .Average(score => score.Napfd!.Value + score.TimeWeightedNapfd!.Value);

    /// <summary>What a ranker with a rough prior knew before each failing cycle, with all that cycle's results.</summary>
    private static Sample[] Collect(List<ReplayCycle> history)
    {
        double[] rough = new double[Features.Count];
        rough[(int)Feature.FailedLast] = rough[(int)Feature.LongBlame] = rough[(int)Feature.New] = 1;
        return
        [
            .. Replay
                .Steps(
                    history,
                    new RankerSettings { Tuning = Tuning.Default with { Prior = rough } },
                    Budget.OfShare(0.5)
                )
                .Where(step => step.Order.Length >= ReplayScore.FewestTestsScored && step.Order.Any(step.Cycle.Failed))
                .Select(step => new Sample(
                    step.Tests.Evidence,
                    [.. step.Order.Select(test => new Observation(test, step.Cycle.Verdicts[test], null))]
                )),
        ];
    }

    /// <summary>Each history counts as a hundred failing cycles, however long it is.</summary>
    private static double[] Fit(Sample[][] histories)
    {
        var fit = new Logistic(new double[Features.Count], [.. Enumerable.Repeat(10.0, Features.Count)], retention: 0);
        fit.Update(
            weights =>
            {
                var evidence = new Evidence(Features.Count);
                Array.ForEach(histories, cycles =>
                    Array.ForEach(cycles, cycle =>
                        evidence.AddCycle(cycle.Evidence, cycle.Results, weights, 100.0 / cycles.Length)
                    )
                );
                return evidence;
            },
            steps: 20
        );
        return [.. fit.Weights[..(int)Feature.ChangeLink], .. Tuning.Default.Prior[(int)Feature.ChangeLink..]];
    }

    private sealed record Sample(float[] Evidence, Observation[] Results);
}
