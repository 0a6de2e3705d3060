using Winnow.Selection;
using Winnow.Selection.Simulation;

namespace Winnow.Tests.Selection;

/// <summary>The rotation paper's example: three tasks on the agents A, B and C, with seven options in all.</summary>
public class WorkedExampleTests
{
    private const int A = 0;
    private const int B = 1;
    private const int C = 2;

    private static readonly CycleSpec Everything = new("", Agents: [true, true, true], Tasks: [0, 1, 2], Profits: null);

    [Theory]
    [InlineData(0, new[] { 1, 1, 1, 1, 1, 1, 1 }, new[] { -0.5, -1, -0.5 })]
    [InlineData(1, new[] { 1, 2, 2, 1, 2, 2, 1 }, new[] { 0, -0.33, 0 })]
    [InlineData(2, new[] { 2, 1, 1, 2, 3, 3, 1 }, new[] { 0, 0, 0.5 })]
    [InlineData(3, new[] { 1, 2, 2, 3, 1, 3, 1 }, new[] { 0, 0, 0.5 })]
    public void Each_cycle_has_the_papers_affinities_and_pressures(int played, int[] affinities, double[] pressures)
    {
        RotationCycle cycle = CycleAfter(played);

        Assert.Equal(affinities, cycle.Affinities);
        Assert.Equal(pressures, Everything.Tasks.Select(task => Math.Round(cycle.Pressure(task), 2)));
    }

    [Fact]
    public void Limited_assignment_rules_out_options_below_their_tasks_mean_affinity()
    {
        double[] profits = ValuesInFourthCycle(new() { Strategy = "profit" });

        AssignmentProblem limited = CycleAfter(3).WithValues(profits, limited: true);

        Assert.Equal([2, 2, 2, 2, -1, 2, -1], limited.Values);
    }

    [Fact]
    public void Product_multiplies_powers_of_profit_and_affinity() =>
        Assert.Equal([4, 8, 8, 12, 4, 12, 4], ValuesInFourthCycle(new() { Strategy = "product", Alpha = 2 }));

    [Fact]
    public void Weighted_leans_to_affinity_only_for_the_task_that_is_behind() =>
        Assert.Equal([1, 1, 1, 1, 1, 1, 0.75 + (0.25 / 3)], ValuesInFourthCycle(new() { Strategy = "weighted" }));

    [Theory]
    [InlineData(0.6, "profit")]
    [InlineData(0.5, "affinity")]
    public void Switch_turns_from_profit_to_affinity_when_pressure_reaches_gamma(double gamma, string strategy)
    {
        double[] expected = ValuesInFourthCycle(new() { Strategy = strategy });

        Assert.Equal(expected, ValuesInFourthCycle(new() { Strategy = "switch", Gamma = gamma }));
    }

    private static double[] ValuesInFourthCycle(RotationSettings settings) =>
        PublishedStrategies.Values(CycleAfter(3), settings);

    /// <summary>The choice that is posed after so many of the paper's cycles.</summary>
    private static RotationCycle CycleAfter(int played)
    {
        TaskSpec[] tasks = [TaskFor(A, B), TaskFor(A, B, C), TaskFor(B, C)];
        var simulator = new Simulator(new Instance(["A", "B", "C"], Capacities: [9, 9, 9], tasks, Cycles: []));
        (CycleSpec Cycle, int[] Agents)[] history =
        [
            (Everything, [A, B, C]),
            (Everything, [B, A, C]),
            (Everything with { Tasks = [0, 1] }, [A, C]),
        ];
        foreach ((CycleSpec cycle, int[] agents) in history.Take(played))
        {
            simulator.Record(cycle, agents);
        }

        return simulator.Pose(Everything);
    }

    private static TaskSpec TaskFor(params int[] agents) =>
        new("", agents, Weights: Array.ConvertAll(agents, _ => 1L), Profits: Array.ConvertAll(agents, _ => 2.0));
}
