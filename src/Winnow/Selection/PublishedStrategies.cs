namespace Winnow.Selection;

/// <summary>
/// The strategies of Spieker, Gotlieb and Mossige (2019). Each makes an option's value from its profit and affinity.
/// </summary>
internal static class PublishedStrategies
{
    /// <summary>Stands for a greatest profit of 0 in a division.</summary>
    private const double LeastProfit = 1e-12;

    /// <summary>Each option's value under the strategy that the settings name.</summary>
    public static double[] Values(RotationCycle cycle, RotationSettings settings) =>
        settings.Strategy switch
        {
            RotationSettings.Profit => cycle.Profits.Values,
            RotationSettings.Switch => Switch(cycle, settings.Gamma),
            RotationSettings.Product => Product(cycle, settings.Alpha, settings.Beta),
            RotationSettings.Weighted => Weighted(cycle),
            _ => Affinities(cycle),
        };

    private static double[] Affinities(RotationCycle cycle) =>
        Array.ConvertAll(cycle.Affinities, affinity => (double)affinity);

    /// <summary>Profit while the greatest pressure is below gamma, and else affinity.</summary>
    private static double[] Switch(RotationCycle cycle, double gamma) =>
        cycle.MostPressure() < gamma ? cycle.Profits.Values : Affinities(cycle);

    /// <summary>Profit to the power alpha times affinity to the power beta.</summary>
    private static double[] Product(RotationCycle cycle, double alpha, double beta)
    {
        bool linear = alpha == 1 && beta == 1;
        double[] values = new double[cycle.Profits.OptionCount];
        for (int option = 0; option < values.Length; option++)
        {
            double profit = cycle.Profits.Values[option];
            int affinity = cycle.Affinities[option];
            values[option] = linear ? profit * affinity : Math.Pow(profit, alpha) * Math.Pow(affinity, beta);
        }

        return values;
    }

    /// <summary>
    /// A mix of profit and affinity, each relative to the cycle's greatest, that leans to affinity as a task's rotation
    /// falls behind.
    /// </summary>
    private static double[] Weighted(RotationCycle cycle)
    {
        AssignmentProblem problem = cycle.Profits;
        double mostProfit = problem.Values.Append(LeastProfit).Max();
        double mostAffinity = cycle.Affinities.Append(1).Max();
        double[] values = new double[problem.OptionCount];
        for (int task = 0; task < problem.Tasks; task++)
        {
            double profitShare = ProfitShare(cycle, task);
            for (int option = problem.First[task]; option < problem.First[task + 1]; option++)
            {
                double fromProfit = profitShare * problem.Values[option] / mostProfit;
                double fromAffinity = (1 - profitShare) * cycle.Affinities[option] / mostAffinity;
                values[option] = fromProfit + fromAffinity;
            }
        }

        return values;
    }

    /// <summary>The sum of the task's affinities in a perfect rotation, over their real sum.</summary>
    private static double ProfitShare(RotationCycle cycle, int task)
    {
        int count = cycle.Profits.OptionCountOf(task);
        double idealSum = count * (count + 1) / 2.0;
        double share = idealSum / Math.Max(1, cycle.AffinitySum(task));

        // In a task's first cycles its affinities are below the ideal, and the share is held to 1.
        return Math.Min(1, share);
    }
}
