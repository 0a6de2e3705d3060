using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Ranking.Auto;
using Winnow.Replaying;
using static Winnow.Bench.PublicHistories;

namespace Winnow.Bench;

/// <summary>
/// Fits the default ranker's prior and chooses its constants, leaving each history out in turn to show how well that
/// carries over.
/// </summary>
internal static class TuneBench
{
    /// <summary>In the fit, each history counts as this many failing cycles, however long it is.</summary>
    private const double CyclesPerHistory = 100;

    /// <summary>How firmly the fit holds each weight to 0.</summary>
    private const double FitPrecision = 10;

    private const int MostNewtonSteps = 20;

    // The grid of constants that is searched.
    private static readonly double[] CostExponents = [0.65, 0.75, 0.85];
    private static readonly double[] CostFloors = [0.1, 0.2];
    private static readonly double[] ExplorationBonuses = [0.15, 0.25];

    /// <summary>Several budgets, because one lucky or unlucky early choice can swing a single replay.</summary>
    private static readonly double[] BudgetShares = [0.46, 0.48, 0.5, 0.52, 0.54];

    public static void Run(string data)
    {
        Dataset[] datasets = InParallel(Load(data), history => new Dataset(history, FailingCycles(history)));
        CrossValidate(datasets);

        Tuning best = Tune(datasets);
        string prior = string.Join(", ", best.Prior.Select(weight => $"{weight:0.##}"));
        Console.WriteLine(
            $"\nOn all six: cost exponent {best.CostExponent}, floor {best.CostFloor}, "
                + $"curiosity {best.ExplorationBonus}, prior [{prior}]"
        );
    }

    /// <summary>Scores each history with the tuning that the others give.</summary>
    private static void CrossValidate(Dataset[] datasets)
    {
        Workbench.Heading(
            "left out",
            "cost exponent",
            "cost floor",
            "curiosity",
            "its NAPFD",
            "time-weighted",
            "`sorting`'s NAPFD"
        );
        var tunedScores = new List<ReplayScore>();
        var sortingScores = new List<ReplayScore>();
        foreach ((string name, Dataset leftOut) in Names.Zip(datasets))
        {
            Tuning best = Tune(Array.FindAll(datasets, dataset => dataset != leftOut));
            ReplayScore tuned = Score(leftOut.History, new RankerSettings { Tuning = best }, seeds: Seeds);
            ReplayScore sorting = Score(leftOut.History, Ranker(RankerSettings.Sorting), seeds: Seeds);
            tunedScores.Add(tuned);
            sortingScores.Add(sorting);
            Workbench.Row(
                name,
                best.CostExponent,
                best.CostFloor,
                best.ExplorationBonus,
                Figure(tuned.Napfd),
                Figure(tuned.TimeWeightedNapfd),
                Figure(sorting.Napfd)
            );
        }

        Workbench.Row(
            "mean",
            "",
            "",
            "",
            Figure(tunedScores.Average(score => score.Napfd)),
            Figure(tunedScores.Average(score => score.TimeWeightedNapfd)),
            Figure(sortingScores.Average(score => score.Napfd))
        );
    }

    /// <summary>Fits a prior, and takes the first point of the grid that does best with it.</summary>
    private static Tuning Tune(Dataset[] datasets)
    {
        Tuning[] grid = [.. Grid(FitPrior(datasets))];
        double[] merits = InParallel(grid, tuning => datasets.Average(dataset => Merit(dataset.History, tuning)));
        return grid[Array.IndexOf(merits, merits.Max())];
    }

    private static IEnumerable<Tuning> Grid(double[] prior) =>
        from exponent in CostExponents
        from floor in CostFloors
        from bonus in ExplorationBonuses
        select new Tuning
        {
            Prior = prior,
            CostExponent = exponent,
            CostFloor = floor,
            ExplorationBonus = bonus,
        };

    private static double Merit(List<ReplayCycle> history, Tuning tuning)
    {
        var ranker = new RankerSettings { Tuning = tuning };
        IEnumerable<ReplayScore> scores = BudgetShares.Select(share => Score(history, ranker, share));
        return scores.Average(score => score.Napfd!.Value + score.TimeWeightedNapfd!.Value);
    }

    /// <summary>What a ranker with a rough prior knew before each failing cycle, with all its results.</summary>
    private static List<Sample> FailingCycles(List<ReplayCycle> history)
    {
        var ranker = new RankerSettings { Tuning = new Tuning { Prior = RoughPrior() } };
        var samples = new List<Sample>();
        foreach (ReplayStep step in Replay.Steps(history, ranker, Budget.OfShare(PaperShare)))
        {
            if (step.Order.Length >= ReplayScore.FewestTestsScored && step.Order.Any(step.Cycle.Failed))
            {
                Observation ResultOf(int test) => new(test, step.Cycle.Verdicts[test], Duration: null);

                samples.Add(new Sample(step.Tests.FeatureMatrix, Array.ConvertAll(step.Order, ResultOf)));
            }
        }

        return samples;
    }

    private static double[] RoughPrior()
    {
        double[] prior = new double[Features.Count];
        prior[(int)Feature.FailedLast] = 1;
        prior[(int)Feature.LongFailureShare] = 1;
        prior[(int)Feature.New] = 1;
        return prior;
    }

    /// <summary>The weights for changes, which come last, are not fitted.</summary>
    private static double[] FitPrior(Dataset[] datasets)
    {
        double[] precision = [.. Enumerable.Repeat(FitPrecision, Features.Count)];
        var regression = new Logistic(prior: new double[Features.Count], precision, retention: 0);
        regression.Update(weights => Likelihood(datasets, weights), MostNewtonSteps);

        const int FirstForChanges = (int)Feature.ChangeLink;
        return [.. regression.Weights[..FirstForChanges], .. Tuning.Default.Prior[FirstForChanges..]];
    }

    private static LogLikelihood Likelihood(Dataset[] datasets, double[] weights)
    {
        var likelihood = new LogLikelihood(Features.Count);
        foreach (Dataset dataset in datasets)
        {
            double importance = CyclesPerHistory / dataset.FailingCycles.Count;
            foreach (Sample cycle in dataset.FailingCycles)
            {
                likelihood.AddCycle(cycle.FeatureMatrix, cycle.Results, weights, importance);
            }
        }

        return likelihood;
    }

    private sealed record Dataset(List<ReplayCycle> History, List<Sample> FailingCycles);

    private sealed record Sample(float[] FeatureMatrix, Observation[] Results);
}
