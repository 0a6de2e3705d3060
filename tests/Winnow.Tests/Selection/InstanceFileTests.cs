using System.Text.Json;
using Winnow.Selection.Simulation;

namespace Winnow.Tests.Selection;

public class InstanceFileTests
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

    [Theory]
    [InlineData(Facts)]
    [InlineData(Json)]
    public void Each_syntax_states_the_same_instance(string content)
    {
        using var box = new Sandbox();
        box.Write("instance", content);

        JsonElement summary = box.Winnow("rotate", "instance", "--json", "--trace", "t.jsonl").Expect(0).Json;

        Assert.Equal(17, summary.GetProperty("profit").GetDouble());
        Assert.Equal(["""{"1":"1","2":"2"}""", """{"2":"2"}"""], box.Lines("t.jsonl").Select(AssignmentsIn));
    }

    [Theory]
    [InlineData(Facts)]
    [InlineData(Json)]
    public void Damage_gives_an_error_or_an_instance(string content) =>
        Laws.SurvivesDamage(content, path => InstanceFile.Read(path, _ => { }));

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
        string path = box.Write("i.pl", $"{Facts}\n{fact}");

        InputException error = Assert.Throws<InputException>(() => InstanceFile.Read(path, Assert.Fail));

        Assert.Contains($"i.pl:9: {message}", error.Message);
    }

    private static string AssignmentsIn(string traceLine) =>
        JsonElement.Parse(traceLine).GetProperty("assignments").GetRawText();
}
