using System.Text.Json;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;

namespace Winnow.Tests.Scheduling;

public sealed class ProblemFileTests : IDisposable
{
    private const string Json = """
        {"agents": ["a", "b"], "resources": {"r": 1},
         "tests": [{"id": "x", "duration": 0.25, "agents": ["a", "b"], "resources": ["r"]},
                   {"id": "y", "duration": "2m", "agents": ["b"], "resources": ["r"]}]}
        """;

    private const string Csv = "Test;Duration;Machines;Resources\nx;250ms;a|b;r\ny;120;b;r\n";

    private const string Prolog = """
        % two tests
        test( 'x', 0.25, [], ['r'], 'fam1', 1 ).
        test( 'y', 120, ['b'], ['r'], 'fam1', 1 ).
        embedded_board( 'a'). embedded_board( 'b').
        testsetup( 'fam1', 0 ). resource( 'r', 1).
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(Json)]
    [InlineData(Csv)]
    [InlineData(Prolog)]
    public void Each_syntax_states_the_same_problem(string content)
    {
        _box.Write("problem", content);

        JsonElement schedule = _box.Winnow("schedule", "problem", "--json").Expect(0).Json;

        Assert.Equal(120.25, schedule.GetProperty("makespan").GetDouble());
    }

    [Theory]
    [InlineData(Json)]
    [InlineData(Csv)]
    [InlineData(Prolog)]
    public void A_capacity_on_the_command_line_replaces_the_files(string content)
    {
        _box.Write("problem", content);

        JsonElement schedule = _box.Winnow("schedule", "problem", "--json", "--capacity", "r=2").Expect(0).Json;

        Assert.Equal(120, schedule.GetProperty("lowerBound").GetDouble());
    }

    [Theory]
    [InlineData(Json)]
    [InlineData(Csv)]
    [InlineData(Prolog)]
    public void Each_syntax_survives_damage(string content) =>
        Laws.SurvivesDamage(content, path => Scheduler.Solve(Read(path).Problem, new ScheduleOptions()));

    [Theory]
    [InlineData("""{"id": "b", "duration": 1, "agents": ["m3"]}""", "'b' names the unknown agent 'm3'")]
    [InlineData(
        """{"id": "b", "duration": 1, "resources": ["metre"]}""",
        "'b' names the unknown resource 'metre'; did you mean 'meter'?"
    )]
    [InlineData("""{"id": "b", "duration": 1, "after": ["b"]}""", "the tests wait for each other: 'b' after 'b'")]
    [InlineData(
        """{"id": "b", "duration": 1, "after": ["c"]}, {"id": "c", "duration": 1, "after": ["a", "b"]}""",
        "the tests wait for each other: 'b' after 'c' after 'b'"
    )]
    [InlineData("""{"id": "b", "duration": -1}""", "'b' has a negative duration")]
    [InlineData("""{"id": "b", "duration": 1e30}""", "'b' has a duration that is too long")]
    [InlineData("""{"id": "a", "duration": 1}""", "a second test is named 'a'")]
    [InlineData("""{"id": "b", "duraton": 1}""", "unknown field 'duraton'; did you mean 'duration'?")]
    [InlineData(
        """{"id": "b", "duration": 1, "agents": ["m2"], "group": "g"}""",
        "'b' shares no agent with the rest of the group 'g'"
    )]
    [InlineData("""{"id": "b" "duration": 1}""", "this is not valid JSON")]
    public void An_impossible_problem_is_refused_with_its_line(string test, string message)
    {
        string path = _box.Write(
            "p.json",
            $$"""
            {"agents": ["m1", "m2"], "resources": ["meter"], "tests": [
              {"id": "a", "duration": 1, "agents": ["m1"], "group": "g"},
              {{test}}]}
            """
        );

        InputException error = Assert.Throws<InputException>(() => Read(path));

        Assert.Contains($"p.json:3: {message}", error.Message);
    }

    private static NamedProblem Read(string path) =>
        ProblemFile.Read(path, [], new Dictionary<string, int>(), _ => { });
}
