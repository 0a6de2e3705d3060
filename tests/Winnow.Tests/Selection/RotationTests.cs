using System.Text.Json;
using CsCheck;
using Winnow.Selection;
using Winnow.Selection.Simulation;
using Winnow.Text;

namespace Winnow.Tests.Selection;

public class RotationTests
{
    private const string Facts = """
        agent(1,10).
        agent(2,10).
        task(1,[6,7],[5,4],[1,2]).
        task(2,[6],[3],[2]).
        agentavail(1, [1, 2]).
        taskavail(1, [1, 2]).
        agentavail(2, [2]).
        profit(2, [1, 9]).
        """;

    private const string Json = """
        {"agents": [{"id": 1, "capacity": 10}, {"id": 2, "capacity": 10}],
         "tasks": [{"id": 1, "weight": [6, 7], "profit": [5, 4]}, {"id": 2, "weight": 6, "profit": 3, "agents": [2]}],
         "cycles": [{}, {"agents": [2], "profits": [1, 9]}]}
        """;

    [Fact]
    public void The_papers_worked_example_has_its_affinities_and_pressures()
    {
        static TaskSpec Task(params int[] agents) =>
            new("", agents, Array.ConvertAll(agents, _ => 1L), Array.ConvertAll(agents, _ => 2.0));
        var all = new CycleSpec("", [true, true, true], [0, 1, 2], null);
        var simulator = new Simulator(
            new Instance(["A", "B", "C"], [9, 9, 9], [Task(0, 1), Task(0, 1, 2), Task(1, 2)], [])
        );
        void Expect(int[] affinities, double[] pressures)
        {
            Assert.Equal(affinities, simulator.Pose(all).Affinities);
            Assert.Equal(
                pressures,
                Enumerable.Range(0, 3).Select(task => Math.Round(simulator.Pose(all).Pressure(task), 2))
            );
        }

        Expect([1, 1, 1, 1, 1, 1, 1], [-0.5, -1, -0.5]);
        simulator.Record(all, [0, 1, 2]);
        Expect([1, 2, 2, 1, 2, 2, 1], [0, -0.33, 0]);
        simulator.Record(all, [1, 0, 2]);
        Expect([2, 1, 1, 2, 3, 3, 1], [0, 0, 0.5]);
        simulator.Record(all with { Tasks = [0, 1] }, [0, 2]);
        Expect([1, 2, 2, 3, 1, 3, 1], [0, 0, 0.5]);

        RotationCycle fourth = simulator.Pose(all);
        double[] Values(RotationSettings settings) => Rotation.Values(fourth, settings);
        Assert.Equal([2, 2, 2, 2, -1, 2, -1], Rotation.Limit(fourth, Values(new() { Strategy = "profit" })));
        Assert.Equal([4, 8, 8, 12, 4, 12, 4], Values(new() { Strategy = "product", Alpha = 2 }));
        Assert.Equal([1, 1, 1, 1, 1, 1, 0.75 + (0.25 / 3)], Values(new() { Strategy = "weighted" }));
        Assert.Equal(Values(new() { Strategy = "profit" }), Values(new() { Strategy = "switch", Gamma = 0.6 }));
        Assert.Equal(Values(new() { Strategy = "affinity" }), Values(new() { Strategy = "switch", Gamma = 0.5 }));
    }

    [Fact]
    public void Small_problems_get_the_optimum_that_exhaustive_search_finds_and_the_quick_bound_is_true() =>
        Gen.Select(Gen.Long[0, 20].Array[3], Gen.Select(Gen.Long[0, 12], Gen.Int[-2, 30]).Array[3].Array[1, 7])
            .Holds(given =>
            {
                ((long Weight, int Value)[][] tasks, long[] capacities) = (given.Item2, given.Item1);
                var problem = new AssignmentProblem(
                    capacities,
                    [.. Enumerable.Range(0, tasks.Length + 1).Select(task => 3 * task)],
                    [.. tasks.SelectMany(_ => new[] { 0, 1, 2 })],
                    [.. tasks.SelectMany(task => task).Select(option => option.Weight)],
                    [.. tasks.SelectMany(task => task).Select(option => (double)option.Value)]
                );
                double Best(int task, long[] room) =>
                    task == tasks.Length
                        ? 0
                        : Enumerable
                            .Range(0, 3)
                            .Where(agent => tasks[task][agent].Weight <= room[agent])
                            .Select(agent =>
                                tasks[task][agent].Value
                                + Best(
                                    task + 1,
                                    [
                                        .. room.Select(
                                            (left, other) => left - (other == agent ? tasks[task][agent].Weight : 0)
                                        ),
                                    ]
                                )
                            )
                            .Append(Best(task + 1, room))
                            .Max();
                Assignment exact = Assigner.Solve(problem, new AssignOptions());
                Assert.Equal((Best(0, capacities), true), (problem.ValueOf(exact.Options), exact.Optimal));
                Assert.All(exact.Options.Where(option => option >= 0).GroupBy(option => option % 3), agent =>
                    Assert.InRange(agent.Sum(option => problem.Weights[option]), 0, capacities[agent.Key])
                );
                Assert.True(Assigner.Solve(problem, new AssignOptions(Exact: false)).Bound >= exact.Value);
            });

    [Fact]
    public void Auto_rotates_more_than_any_published_strategy_and_costs_no_more_than_it_may()
    {
        Instance instance = Generators.Generate("tests", new Shape(6, 230, 80, 0.7, 0.9), 1);
        Dictionary<string, Simulator> played = RotationSettings.Strategies.ToDictionary(
            name => name,
            name =>
                new Simulator(instance).Play(new RotationSettings { Strategy = name, Cost = 0.02 }, new AssignOptions())
        );
        Assert.All(played.Values, other => Assert.True(other.FullRotations <= played["auto"].FullRotations));
        Assert.True(played["auto"].MeanRotations > played["product"].MeanRotations);
        Assert.InRange(played["auto"].Profit / played["profit"].Profit, 0.98, 1.001);
    }

    [Theory]
    [InlineData(Facts)]
    [InlineData(Json)]
    public void Each_syntax_states_the_same_instance_and_survives_damage(string content)
    {
        using var box = new Sandbox();
        box.Write("instance", content);
        Assert.Equal(
            17,
            box.Winnow("rotate", "instance", "--json", "--trace", "t.jsonl")
                .Expect(0)
                .Json.GetProperty("profit")
                .GetDouble()
        );
        Assert.Equal(
            ["""{"1":"1","2":"2"}""", """{"2":"2"}"""],
            box.Lines("t.jsonl").Select(line => JsonElement.Parse(line).GetProperty("assignments").GetRawText())
        );
        Laws.SurvivesDamage(content, path => InstanceFile.Read(path, _ => { }));
    }

    [Theory]
    [InlineData("task(3,[1],[1],[7]).", "unknown agent '7'")]
    [InlineData("task(3,[1,2],[1],[1]).", "task '3' has 1 agents, 2 weights and 1 profits")]
    [InlineData("task(2,[1],[1],[1]).", "a second task is named '2'")]
    [InlineData("agent(3,-1).", "the capacity -1 is out of range")]
    [InlineData("profit(1, [1]).", "there are 1 profits for 2 tasks")]
    [InlineData("agent(3,5)", "'.' is missing")]
    public void A_malformed_instance_is_refused_with_its_line(string fact, string message)
    {
        using var box = new Sandbox();
        Assert.Contains(
            $"i.pl:9: {message}",
            Assert
                .Throws<InputException>(() => InstanceFile.Read(box.Write("i.pl", $"{Facts}\n{fact}"), Assert.Fail))
                .Message
        );
    }
}
