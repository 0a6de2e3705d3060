using Winnow.History;
using Winnow.Scheduling.Files;
using Winnow.Text;

namespace Winnow.Tests.Text;

/// <summary>Names and paths as people and git spell them.</summary>
public sealed class NameTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("resources", "Scope", "scope", "resource")]
    [InlineData("resources", "flow meter", "flow-meter", "resource")]
    [InlineData("resources", "scope", "scope.", "resource")]
    [InlineData("resources", "scope", "ｓｃｏｐｅ", "resource")]
    [InlineData("resources", "caméra", "came\u0301ra", "resource")]
    [InlineData("resources", "came\u0301ra", "Caméra", "resource")]
    [InlineData("agents", "Rig_1", "rig1", "agent")]
    [InlineData("group", "Ärm", "ärm", "group")]
    public void Two_spellings_in_a_problem_are_refused(string column, string first, string second, string kind)
    {
        string file = _box.Write("p.csv", $"id,duration,{column}\na,1,{first}\nb,1,{second}\n");

        InputException error = Assert.Throws<InputException>(() => ReadProblem(file, kind == "agent" ? [] : ["m"]));

        Assert.Contains($"p.csv:3: '{second}' looks like another spelling of the {kind} '{first}'", error.Message);
    }

    [Fact]
    public void Names_that_differ_by_more_are_two()
    {
        string file = _box.Write("p.csv", "id,duration,resources\na,1,rig-1-11|c++\nA,1,rig-11-1|c\n");

        Assert.Equal(4, ReadProblem(file, ["m"]).Resources.Length);
    }

    [Theory]
    [InlineData("[[resource]]\nname = 'Scope'\n[[resource]]\nname = 'scope'", "resource")]
    [InlineData("[[agent]]\nname = 'Scope'\n[[agent]]\nname = 'scope'", "agent")]
    [InlineData("[[agent]]\nname = 'a'\ntags = ['Scope']\n[[agent]]\nname = 'b'\ntags = ['scope']", "tag")]
    public void Two_spellings_in_the_configuration_are_refused(string settings, string kind)
    {
        _box.Lab(["t"], "exit 0", settings);

        Assert.Contains($"'scope' looks like another spelling of the {kind}", _box.Winnow("plan").Expect(2).Error);
    }

    [Theory]
    [InlineData(",")]
    [InlineData("2.5")]
    public void Agents_that_are_neither_a_count_nor_names_are_refused(string agents)
    {
        _box.Write("p.csv", "id,duration,agents\na,1,m\n");

        Assert.Contains("--agents cannot be", _box.Winnow("schedule", "p.csv", "--agents", agents).Expect(2).Error);
    }

    [Theory]
    [InlineData("1.5", "not a whole number")]
    [InlineData("2000000", "too large")]
    [InlineData("0", "'t' could never use it")]
    public void A_capacity_is_refused_for_its_own_fault(string capacity, string fault)
    {
        string tests = """[{"id": "t", "duration": 1, "resources": ["r"]}]""";
        string file = _box.Write("p.json", $$"""{"resources": {"r": {{capacity}} }, "tests": {{tests}} }""");

        Assert.Contains(fault, Assert.Throws<InputException>(() => ReadProblem(file, ["m"])).Message);
    }

    [Theory]
    [InlineData(""" "src/caf\303\251.py" """, "src/café.py")]
    [InlineData(""" "é \"b\"\t\\.py" """, "é \"b\"\t\\.py")]
    [InlineData(""" "with space.py" """, "with space.py")]
    [InlineData(""" "src\lib\new.cs" """, "src/lib/new.cs")]
    [InlineData(""" .\tests\new.cs """, "tests/new.cs")]
    public void A_listed_path_may_be_quoted_as_git_quotes_it(string line, string path) =>
        Assert.Equal(path, ChangedPath.FromLine(line.Trim()));

    [Theory]
    [InlineData("\"caf\\303\\251.py\"", "café.py")]
    [InlineData("\"\"\"caf\\303\\251.py\"\"\"", "café.py")]
    [InlineData("\"say \\\"hi\\\".py\"", "say \"hi\".py")]
    [InlineData("\"src/a\\tb.py\"", "src/a\tb.py")]
    [InlineData("\"src\\tests\\new.cs\"", "src/tests/new.cs")]
    [InlineData("data\\2024\\rows.csv", "data/2024/rows.csv")]
    public void So_may_a_path_in_the_changes_table(string cell, string path)
    {
        string file = _box.Write("changes.csv", $"cycle,file\n1,{cell}\n");

        Assert.Equal([path], ChangesCsv.Read(file, Assert.Fail)["1"]);
    }

    private static NamedProblem ReadProblem(string file, string[] agents) =>
        ProblemFile.Read(file, agents, new Dictionary<string, int>(), Assert.Fail);
}
