using Winnow.Configuration;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Tests.Configuration;

public sealed class ConfigTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("runer = 'pytest'", ":1: unknown key 'runer'; did you mean 'runner'?")]
    [InlineData("runner = 'pytset'", ":1: unknown runner 'pytset'; did you mean 'pytest'?")]
    [InlineData("[[rule]]\nmatch = '*'\n\nalwyas = true", ":4: unknown key 'alwyas'; did you mean 'always'?")]
    [InlineData("[pytest]\narg = []", ":2: unknown key 'arg'; did you mean 'args'?")]
    [InlineData(
        "[[rule]]\nmatch = '*'\nneeds = ['gpu']",
        ":3: the rule for '*' needs 'gpu', and no agent has that tag"
    )]
    [InlineData(
        "[[resource]]\nname = 'meter'\n[[rule]]\nmatch = '*'\nuses = ['metre']",
        ":5: unknown resource 'metre'; did you mean 'meter'?"
    )]
    [InlineData("[[agent]]\nname = 'a'\n[[agent]]\nname = 'a'", ":4: a second agent is named 'a'")]
    [InlineData("[agent]\nname = 'a'", ":1: the value of 'agent' cannot be used; start each with [[agent]]")]
    [InlineData("[[resource]]\nname = 'm'\ncapacity = 0", ":3: the value of 'capacity' cannot be used")]
    [InlineData("\ntimeout = 10", ":2: the value of 'timeout' cannot be used")]
    [InlineData("\nrunner = \"\\", ":2: this is not valid TOML")]
    [InlineData("\n\nrunner = pytest", ":3: this is not valid TOML")]
    [InlineData(
        "runner = 'command'\n[command]\nlist = ['ls']\nrun = ['make', 'test']",
        ":4: 'run' never names the test"
    )]
    public void A_mistake_is_named_with_its_line_and_the_way_out(string toml, string message)
    {
        string file = _box.Write("winnow.toml", toml);

        InputException error = Assert.Throws<InputException>(() => Config.Read(file, Assert.Fail));

        Assert.Contains("winnow.toml" + message, error.Message);
    }

    [Fact]
    public void Rules_that_together_suit_no_agent_name_the_test()
    {
        const string Toml = """
            agent = [{ name = "a", tags = ["x"] }, { name = "b", tags = ["y"] }]
            rule = [{ match = "t*", needs = ["x"] },
                    { match = "*2", needs = ["y"] }]
            """;

        InputException error = Assert.Throws<InputException>(() => PlanWith(Toml, ["t1", "t2"]));

        Assert.Contains("winnow.toml:3: 't2' needs 'x', 'y'", error.Message);
    }

    [Fact]
    public void Rules_that_make_tests_wait_for_each_other_are_refused()
    {
        const string Toml = """
            rule = [{ match = 'a', after = ['b'] },
                    { match = 'b', after = ['a'] }]
            """;

        InputException error = Assert.Throws<InputException>(() => PlanWith(Toml, ["a", "b"]));

        Assert.Contains("winnow.toml:1: the tests wait for each other: 'a' after 'b' after 'a'", error.Message);
    }

    [Fact]
    public void A_rule_that_matches_nothing_is_warned_of()
    {
        Plan plan = PlanWith("[[rule]]\nmatch = 'typo*'\nalways = true", ["t"]);

        Assert.EndsWith("winnow.toml:2: no test matches 'typo*'", Assert.Single(plan.Warnings));
    }

    [Fact]
    public void Damage_gives_an_answer_or_a_clear_error()
    {
        string sample = File.ReadAllText(Path.Join(Sandbox.Repository, "examples/lab/winnow.toml"));

        Laws.SurvivesDamage(sample, path => Config.Read(path, warn: _ => { }));
    }

    private Plan PlanWith(string toml, string[] tests)
    {
        string file = _box.Write("winnow.toml", toml);
        return Planner.Plan(tests, new PlanOptions { ConfigFile = file });
    }
}
