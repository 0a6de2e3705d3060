namespace Winnow.Selection;

/// <summary>
/// What an option does for rotation. Counting visits, where the paper counts time since the last, lets a pair that
/// fell behind catch up. The bonus has two parts: one for the agents that a task has visited least, and one for the
/// tasks that lag the others. The second goes by weight, or a long task would always lose its place to several short
/// ones.
/// </summary>
internal static class RotationBonus
{
    /// <summary>Both parts fall with an option's lead in visits. A longer lead than this counts as this one.</summary>
    private const int LongestLead = 63;

    /// <summary>The second part for an option of mean weight with no lead. The first is then about 1.</summary>
    private const double MostLagBonus = 30;

    /// <summary>The lead, in visits, over which the second part falls by a factor of e.</summary>
    private const double LagDecay = 0.7;

    /// <summary>The first part, by an option's lead over its own task's least visited agent.</summary>
    private static readonly double[] AgentBonusByLead = Tabulate(lead => 1.0 / (1 + lead) / (1 + lead));

    /// <summary>The second part, by an option's lead over the least visited agent of any task.</summary>
    private static readonly double[] LagBonusByLead = Tabulate(lead => MostLagBonus * Math.Exp(-lead / LagDecay));

    /// <summary>Each option's bonus.</summary>
    public static double[] Of(RotationCycle cycle)
    {
        AssignmentProblem problem = cycle.Profits;
        int fewestRotations = cycle.Rotations.Where((_, task) => cycle.Breadths[task] > 0).DefaultIfEmpty().Min();
        double meanBreadth = cycle.Breadths.DefaultIfEmpty(1).Average();
        double meanWeight = Math.Max(1, problem.Weights.DefaultIfEmpty().Average());
        double[] bonuses = new double[problem.OptionCount];
        for (int task = 0; task < problem.Tasks; task++)
        {
            // The fewer agents a task suits, the more of a rotation each visit is.
            double visitShare = meanBreadth / Math.Max(1, cycle.Breadths[task]);
            for (int option = problem.First[task]; option < problem.First[task + 1]; option++)
            {
                int leadInTask = Math.Min(LongestLead, cycle.Visits[option] - cycle.Rotations[task]);
                int leadOverall = Math.Min(LongestLead, cycle.Visits[option] - fewestRotations);
                double agentBonus = visitShare * AgentBonusByLead[leadInTask];
                double lagBonus = LagBonusByLead[leadOverall] * problem.Weights[option] / meanWeight;
                bonuses[option] = agentBonus + lagBonus;
            }
        }

        return bonuses;
    }

    private static double[] Tabulate(Func<int, double> bonusOfLead) =>
        [.. Enumerable.Range(0, LongestLead + 1).Select(bonusOfLead)];
}
