using Winnow.Selection;
using Winnow.Selection.Simulation;

namespace Winnow.Tests.Selection;

public class AutoStrategyTests
{
    private const double Cost = 0.02;

    private static readonly AssignOptions Options = new();

    private static readonly Instance Lab = InstanceGenerator.Generate(
        InstanceGenerator.Tests,
        new Shape(Agents: 6, Tasks: 230, Cycles: 80, AgentAvailability: 0.7, TaskAvailability: 0.9),
        seed: 1
    );

    private static readonly Lazy<Simulator> Auto = new(() => Play(new RotationSettings { Cost = Cost }));

    /// <summary>Each of the paper's strategies, with and without Limited Assignment.</summary>
    public static MatrixTheoryData<string, bool> Published =>
        new(RotationSettings.Strategies.Except([RotationSettings.Auto]), [false, true]);

    [Theory]
    [MemberData(nameof(Published))]
    public void Auto_rotates_more_than_any_published_strategy(string strategy, bool limited)
    {
        Simulator auto = Auto.Value;

        Simulator other = Play(new RotationSettings { Strategy = strategy, Limited = limited });

        Assert.True(
            auto.FullRotations > other.FullRotations,
            $"auto has {auto.FullRotations} full rotations, against {other.FullRotations}"
        );
        Assert.True(
            auto.MeanRotations > other.MeanRotations,
            $"auto has {auto.MeanRotations} mean rotations, against {other.MeanRotations}"
        );
    }

    // The limit holds for each cycle, where a total would let cheap cycles hide a dear one. Rotation on this instance
    // costs about 2% with no limit at all, so only far lower limits show whether they are kept.
    [Theory]
    [InlineData(0)]
    [InlineData(0.001)]
    [InlineData(Cost)]
    public void Auto_costs_no_more_than_it_may_in_any_cycle(double cost)
    {
        var settings = new RotationSettings { Cost = cost };
        var simulator = new Simulator(Lab);
        foreach (CycleSpec cycle in Lab.Cycles)
        {
            RotationCycle posed = simulator.Pose(cycle);
            double withoutRotation = Assigner.Solve(posed.Profits, Options).Value;

            int[] chosen = Rotation.Choose(posed, settings, Options).Options;

            double profit = posed.Profits.ValueOf(chosen);
            Assert.True(
                withoutRotation - profit <= cost * withoutRotation,
                $"cycle {cycle.Name} has a profit of {profit}, and {withoutRotation} without rotation"
            );
            simulator.Record(cycle, posed.Profits.AgentsOf(chosen));
        }
    }

    [Fact]
    public void Autos_total_profit_is_within_its_cost_of_the_profit_strategys()
    {
        Simulator byProfit = Play(new RotationSettings { Strategy = RotationSettings.Profit });

        // The solver is a heuristic, so auto may come out slightly ahead.
        Assert.InRange(Auto.Value.Profit / byProfit.Profit, 1 - Cost, 1.001);
    }

    private static Simulator Play(RotationSettings settings) => new Simulator(Lab).Play(settings, Options);
}
