using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Tests.Cli;

/// <summary><c>explain</c>, <c>--confidence</c> and the library say what <c>plan</c> and <c>run</c> will do.</summary>
public sealed class SamePlanningTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Explain_plans_the_suite_that_the_runner_lists_now()
    {
        _box.Lab(["old", "new"], "true");
        _box.Remember("1", [("old", "passed", 10), ("gone", "passed", 10)]);
        Assert.Equal(["new"], _box.Winnow("plan", "--budget", "10s", "--json").Expect(0).Tests());
        Assert.True(IsSelected("new", "10s"));
        Assert.False(IsSelected("old", "10s"));
    }

    [Fact]
    public void Explain_counts_the_start_of_the_runner_as_plan_does()
    {
        _box.Write("test_x.py", "def test_short(): pass\ndef test_long(): pass");
        _box.Write("winnow.toml", $"runner = 'pytest'\n[pytest]\ncommand = ['{Needs.Pytest()}', '-m', 'pytest']");
        _box.Remember("1", [("test_x.py::test_short", "passed", 1), ("test_x.py::test_long", "failed", 9.8)]);
        Assert.Equal(["test_x.py::test_short"], _box.Winnow("plan", "--budget", "10s", "--json").Expect(0).Tests());
        Assert.False(IsSelected("test_long", "10s"));
    }

    [Fact]
    public void Explain_falls_back_on_the_history_and_says_so_when_the_tests_cannot_be_listed()
    {
        _box.Lab(["known"], "true");
        _box.Remember("1", [("known", "passed", 1)]);
        File.Delete(_box["tests.txt"]);
        Assert.Contains("the next plan may differ", _box.Winnow("explain", "known").Expect(0).Error);
    }

    /// <summary>The test that always runs takes 60% of the time, so the failing one fits only from 70% on.</summary>
    [Fact]
    public void Confidence_leaves_room_for_what_the_rules_make_a_plan_take()
    {
        const int Cycles = 30;
        (string, string, double)[] results =
        [
            ("smoke", "passed", 6),
            ("broken", "failed", 1),
            ("x", "passed", 1.5),
            ("y", "passed", 1.5),
        ];
        _box.Lab(["smoke", "broken", "x", "y"], "true", "rule = [{ match = 'smoke', always = true }]");
        for (int cycle = 0; cycle < Cycles; cycle++)
        {
            _box.Remember($"{cycle}", results);
        }

        Finished plan = _box.Winnow("plan", "--confidence", "80%", "--json").Expect(0);
        Assert.InRange(Budget.Parse(plan.Json.GetProperty("budget").GetString()!).Share!.Value, 0.7, 0.8);
        Assert.Contains("broken", plan.Tests());
    }

    [Fact]
    public void The_library_makes_the_plan_that_the_command_does()
    {
        string[] tests = ScriptLab.Named("t", 20);
        _box.Lab(tests, "true", "agents = 3\nresource = [{ name = 'm' }]\nrule = [{ match = 't00*', uses = ['m'] }]");
        _box.Remember("1", tests.Select((test, number) => (test, number % 7 == 0 ? "failed" : "passed", 1.0 + number)));
        var options = new PlanOptions
        {
            Budget = Budget.Parse("30s"),
            Store = _box.StorePath,
            ConfigFile = _box["winnow.toml"],
        };
        Assert.Equal(
            _box.Winnow("plan", "--budget", "30s", "--json").Expect(0).Tests(),
            Planner.Plan(tests, options).Tests.Select(test => test.Id)
        );
    }

    private bool IsSelected(string test, string budget) =>
        _box.Winnow("explain", test, "--budget", budget, "--json").Expect(0).Json.GetProperty("selected").GetBoolean();
}
