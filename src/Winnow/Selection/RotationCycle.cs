namespace Winnow.Selection;

/// <summary>One cycle's choice: what each option is worth now, and its past.</summary>
/// <param name="Profits">The available tasks and agents, with profits as values.</param>
/// <param name="Affinities">
/// For each option, the cycles in which it was possible since it was last chosen, from 1.
/// </param>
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
    /// <summary>
    /// By how much a task's mean affinity exceeds that of a perfect rotation, in which its n options have the
    /// affinities 1 to n. Negative infinity for a task with no options.
    /// </summary>
    public double Pressure(int task)
    {
        int count = Profits.OptionCountOf(task);
        if (count == 0)
        {
            return double.NegativeInfinity;
        }

        double mean = (double)AffinitySum(task) / count;
        double idealMean = (count + 1) / 2.0;
        return mean - idealMean;
    }

    /// <summary>The greatest pressure of any task; negative infinity if none has an option.</summary>
    public double MostPressure()
    {
        double most = double.NegativeInfinity;
        for (int task = 0; task < Profits.Tasks; task++)
        {
            most = Math.Max(most, Pressure(task));
        }

        return most;
    }

    public long AffinitySum(int task)
    {
        long sum = 0;
        foreach (int affinity in Affinities.AsSpan(Profits.First[task], Profits.OptionCountOf(task)))
        {
            sum += affinity;
        }

        return sum;
    }

    /// <summary>The cycle's assignment problem with a strategy's values in place of the profits.</summary>
    /// <param name="values">Each option's value.</param>
    /// <param name="limited">Whether Limited Assignment applies.</param>
    public AssignmentProblem WithValues(double[] values, bool limited) =>
        Profits with
        {
            Values = limited ? Limit(values) : values,
        };

    /// <summary>Rules out the options whose affinity is below the task's mean, rounded down.</summary>
    private double[] Limit(double[] values)
    {
        double[] limited = [.. values];
        for (int task = 0; task < Profits.Tasks; task++)
        {
            long threshold = AffinitySum(task) / Math.Max(1, Profits.OptionCountOf(task));
            for (int option = Profits.First[task]; option < Profits.First[task + 1]; option++)
            {
                if (Affinities[option] < threshold)
                {
                    limited[option] = AssignmentProblem.RuledOut;
                }
            }
        }

        return limited;
    }
}
