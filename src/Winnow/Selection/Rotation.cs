namespace Winnow.Selection;

/// <summary>One cycle's choice: what each option is worth now, and its past.</summary>
/// <param name="Profits">The available tasks and agents, with profits as values.</param>
/// <param name="Affinities">For each option, the cycles in which it was possible since it was last chosen, from 1.</param>
/// <param name="Visits">For each option, how often it has been chosen.</param>
/// <param name="Rotations">For each task, its fewest visits to any agent that it suits, available or not.</param>
/// <param name="Breadths">For each task, how many agents it suits, available or not.</param>
internal sealed record RotationCycle(
    AssignmentProblem Profits,
    int[] Affinities,
    int[] Visits,
    int[] Rotations,
    int[] Breadths
)
{
    public Range Options(int task) => Profits.First[task]..Profits.First[task + 1];

    /// <summary>By how much a task's mean affinity exceeds that of a perfect rotation.</summary>
    public double Pressure(int task) =>
        Affinities.AsSpan(Options(task)).Length is > 0 and int count
            ? ((double)AffinitySum(task) / count) - ((count + 1) / 2.0)
            : double.NegativeInfinity;

    public double MostPressure() =>
        Enumerable.Range(0, Profits.Tasks).Select(Pressure).Append(double.NegativeInfinity).Max();

    public long AffinitySum(int task)
    {
        long sum = 0;
        foreach (int affinity in Affinities.AsSpan(Options(task)))
        {
            sum += affinity;
        }

        return sum;
    }
}

/// <summary>Chooses a cycle's assignment so that, over many cycles, each task visits every agent that it suits.</summary>
internal static class Rotation
{
    /// <summary>The assignment. Its value and bound are of what the strategy maximised, which need not be profit.</summary>
    public static Assignment Choose(RotationCycle cycle, RotationSettings settings, AssignOptions options)
    {
        AssignmentProblem Valued(double[] values) =>
            cycle.Profits with
            {
                Values = settings.Limited ? Limit(cycle, values) : values,
            };
        if (settings.Strategy != RotationSettings.Auto)
        {
            return Assigner.Solve(Valued(Values(cycle, settings)), options);
        }

        // The largest weight on rotation that costs no more than is allowed, found in a few tries.
        options = options with { Exact = options.TimeLimit is not null };
        double[] profits = cycle.Profits.Values;
        Assignment best = Assigner.Solve(Valued(profits), options);
        double least = best.Value * (1 - settings.Cost) * (1 - 1e-12);
        double[] bonus = Bonus(cycle);
        double weight =
            Math.Max(best.Value, 1e-9) / Math.Max(1, cycle.Profits.Tasks) * 100 * Math.Max(settings.Cost, 1e-5);
        double[] values = new double[profits.Length];
        (double tooLow, double tooHigh) = (0, double.PositiveInfinity);

        // After a long step down, most of the allowed cost would go unused.
        bool Coarse() =>
            tooLow > 0 && double.IsFinite(tooHigh) && tooHigh > 2.5 * tooLow && profits.Length <= 1_000_000;
        for (
            int tries =
                profits.Length > 1_000_000 ? 2
                : profits.Length > 2000 ? 3
                : 5;
            tries > 0 || (tooLow == 0 && tries > -2) || (Coarse() && tries > -4);
            tries--
        )
        {
            for (int option = 0; option < values.Length; option++)
            {
                values[option] = profits[option] + (weight * bonus[option]);
            }

            Assignment tried = Assigner.Solve(Valued(values), options);
            (best, tooLow, tooHigh) =
                cycle.Profits.ValueOf(tried.Options) >= least ? (tried, weight, tooHigh) : (best, tooLow, weight);
            weight =
                tooLow == 0 ? weight / (tries > 1 ? 4 : 20)
                : double.IsInfinity(tooHigh) ? weight * 4
                : Math.Sqrt(tooLow * tooHigh);
            tries = tooLow > 0 && profits.Length > 1_000_000 ? 0 : tries;
        }

        return best;
    }

    /// <summary>The paper's strategies.</summary>
    public static double[] Values(RotationCycle cycle, RotationSettings settings)
    {
        (double[] profits, int[] affinities) = (cycle.Profits.Values, cycle.Affinities);
        switch (settings.Strategy)
        {
            case "product":
                return
                [
                    .. profits.Zip(affinities, (profit, affinity) =>
                        settings is { Alpha: 1, Beta: 1 }
                            ? profit * affinity
                            : Math.Pow(profit, settings.Alpha) * Math.Pow(affinity, settings.Beta)
                    ),
                ];
            case "weighted":
                (double mostProfit, double mostAffinity) = (profits.Append(1e-12).Max(), affinities.Append(1).Max());
                double[] values = new double[profits.Length];
                for (int task = 0; task < cycle.Profits.Tasks; task++)
                {
                    // In a task's first cycles its affinities are below the ideal, and the weight is held to 1.
                    (int first, int count) = cycle.Options(task).GetOffsetAndLength(values.Length);
                    double share = Math.Min(1, count * (count + 1) / 2.0 / Math.Max(1, cycle.AffinitySum(task)));
                    for (int option = first; option < first + count; option++)
                    {
                        values[option] =
                            (share * profits[option] / mostProfit) + ((1 - share) * affinities[option] / mostAffinity);
                    }
                }

                return values;
            default:
                bool byProfit =
                    settings.Strategy == "profit"
                    || (settings.Strategy == "switch" && settings.Gamma > cycle.MostPressure());
                return byProfit ? profits : Array.ConvertAll(affinities, affinity => (double)affinity);
        }
    }

    /// <summary>Rules out the options whose affinity is below the task's mean, rounded down.</summary>
    public static double[] Limit(RotationCycle cycle, double[] values)
    {
        double[] limited = [.. values];
        for (int task = 0; task < cycle.Profits.Tasks; task++)
        {
            (int first, int count) = cycle.Options(task).GetOffsetAndLength(values.Length);
            long threshold = cycle.AffinitySum(task) / Math.Max(1, count);
            for (int option = first; option < first + count; option++)
            {
                limited[option] = cycle.Affinities[option] < threshold ? -1 : limited[option];
            }
        }

        return limited;
    }

    /// <summary>
    /// What an option does for rotation. Counting visits, where the paper counts time since the last, lets a pair that
    /// fell behind catch up. Most goes to the agents that a task has visited least, and to the tasks that lag the others:
    /// to those by their weight, or a long task would always lose its place to several short ones.
    /// </summary>
    private static double[] Bonus(RotationCycle cycle)
    {
        double[] bonus = new double[cycle.Visits.Length];
        int[] rotations = [.. cycle.Rotations.Where((_, task) => cycle.Breadths[task] > 0).Order()];
        int laggard = rotations.FirstOrDefault();
        double[] fading = [.. Enumerable.Range(0, 64).Select(ahead => 1.0 / (1 + ahead) / (1 + ahead))];
        double[] lagging = [.. Enumerable.Range(0, 64).Select(ahead => 30 * Math.Exp(-ahead / 0.7))];
        double breadth = cycle.Breadths.DefaultIfEmpty(1).Average();
        double meanWeight = Math.Max(1, cycle.Profits.Weights.DefaultIfEmpty().Average());
        for (int task = 0; task < cycle.Profits.Tasks; task++)
        {
            double share = breadth / Math.Max(1, cycle.Breadths[task]);
            for (int option = cycle.Profits.First[task]; option < cycle.Profits.First[task + 1]; option++)
            {
                bonus[option] =
                    (share * fading[Math.Min(63, cycle.Visits[option] - cycle.Rotations[task])])
                    + (
                        lagging[Math.Min(63, cycle.Visits[option] - laggard)]
                        * cycle.Profits.Weights[option]
                        / meanWeight
                    );
            }
        }

        return bonus;
    }
}
