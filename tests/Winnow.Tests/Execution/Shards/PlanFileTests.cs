using System.Text.Json;
using Winnow.Execution.Recording;
using Winnow.Execution.Shards;
using Winnow.Planning;

namespace Winnow.Tests.Execution.Shards;

/// <summary>Machines with no server that follow a plan saved in a file.</summary>
public sealed class PlanFileTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void A_saved_plan_is_the_printed_one_and_reads_back_with_its_fingerprint()
    {
        Finished printed = SaveTwoTestsOnThreeAgents();

        Assert.Equal(printed.Out, File.ReadAllText(_box["plan.json"]));
        Assert.Equal(printed.Json.GetProperty("fingerprint").GetString(), ReadPlan().Fingerprint);
    }

    [Fact]
    public void A_saved_plan_is_complete_only_when_each_agent_has_run_its_part()
    {
        SaveTwoTestsOnThreeAgents();
        Finished tooEarly = _box.Winnow("record", "--plan", "plan.json").Expect(3);
        Assert.Contains("ran nowhere: a", tooEarly.Out);

        foreach (SavedTest test in ReadPlan().Tests)
        {
            RunPart(test.Agent).Expect(0);
            Assert.Equal([test.Id.Text], _box.TakeLog());
        }

        _box.Winnow("record", "--plan", "plan.json").Expect(0);
    }

    [Fact]
    public void A_saved_plan_that_lacks_a_listed_test_is_refused()
    {
        SaveTwoTestsOnThreeAgents();
        _box.Lab(["a", "b", "c"], "true");

        Finished run = RunPart(ReadPlan().Tests[0].Agent).Expect(3);

        Assert.Contains("it lacks 'c'", run.Error);
        Assert.Empty(_box.TakeLog());
    }

    [Fact]
    public void An_empty_part_starts_nothing()
    {
        SaveTwoTestsOnThreeAgents();
        SavedPlan plan = ReadPlan();
        IEnumerable<string> busyAgents = plan.Tests.Select(test => test.Agent);
        string idleAgent = plan.Agents.Except(busyAgents).Single();

        // Without this file even the list command would fail.
        File.Delete(_box["tests.txt"]);
        RunPart(idleAgent).Expect(0);

        Assert.Empty(_box.TakeLog());
    }

    [Fact]
    public void Ordinary_reports_are_held_to_a_plan_too()
    {
        _box.Write("tests.txt", "t/test_a.py::one\nt/test_a.py::two");
        _box.Winnow("plan", "--tests", "tests.txt", "--agents", "2", "--out", "plan.json").Expect(0);
        _box.Write("one.xml", PytestReport("one"));
        _box.Write("two.xml", PytestReport("two"));

        Finished partial = _box.Winnow("record", "one.xml", "--plan", "plan.json").Expect(3);
        Assert.Contains("ran nowhere: t/test_a.py::two", partial.Out);

        _box.Winnow("record", "one.xml", "two.xml", "--plan", "plan.json").Expect(0);
    }

    [Fact]
    public void Tests_with_a_resource_in_common_stay_on_one_machine_and_the_plan_says_what_that_costs()
    {
        SetUpOverlappingResources();

        Finished plan = _box.Winnow("plan", "--agents", "3", "--out", "plan.json", "--json").Expect(0);

        IEnumerable<JsonElement> tests = plan.Json.GetProperty("tests").EnumerateArray();
        IEnumerable<JsonElement> usingResources = tests.Where(test => test.GetProperty("id").GetString() != "free");
        IEnumerable<string?> theirAgents = usingResources.Select(test => test.GetProperty("agent").GetString());
        Assert.Single(theirAgents.Distinct());
        Assert.Equal(50, Makespan(plan.Json));
        Assert.Equal(30, Makespan(plan.Json.GetProperty("withSharedLock")));
        Assert.Contains("6 tests in 50s, where a PostgreSQL store would allow 6 in 30s", plan.Error);
    }

    [Fact]
    public void A_plan_that_needs_a_shared_lock_is_refused()
    {
        SetUpOverlappingResources();
        Finished forOneMachine = _box.Winnow("plan", "--agents", "3", "--json");
        _box.Write("plan.json", forOneMachine.Out);

        Finished run = RunPart("agent-1").Expect(2);

        Assert.Contains("no shared lock", run.Error);
        Assert.Empty(_box.TakeLog());
    }

    [Fact]
    public void Damaged_plans_and_results_give_an_error_that_names_the_file()
    {
        static void ReadPlanFile(string file) => SavedPlan.Read(file, _ => { });

        static void AuditResultsFile(string file)
        {
            ShardResults results = new ShardResultsReader(_ => { }).Read(file);
            ShardAudit.Of(null, [results], [], null, null);
        }

        _box.Lab(["a", "b"], "[ $1 = a ]");
        _box.Winnow("plan", "--out", "plan.json").Expect(0);
        _box.Winnow("run", "--plan", "plan.json", "--shard", "1/1", "--results", "out/r.json").Expect(1);

        Laws.SurvivesDamage(File.ReadAllText(_box["plan.json"]), ReadPlanFile);
        Laws.SurvivesDamage(File.ReadAllText(_box["out/r.json"]), AuditResultsFile);
    }

    private static double Makespan(JsonElement plan) => plan.GetProperty("makespan").GetDouble();

    private static string PytestReport(string test) =>
        $"<testsuite name='pytest'><testcase classname='t.test_a' name='{test}'/></testsuite>";

    private Finished SaveTwoTestsOnThreeAgents()
    {
        _box.Lab(["a", "b"], "true");
        return _box.Winnow("plan", "--agents", "3", "--out", "plan.json", "--json").Expect(0);
    }

    /// <summary>Test ab uses both resources, which ties the users of one to the users of the other.</summary>
    private void SetUpOverlappingResources()
    {
        const string Settings = """
            resource = [{ name = 'a' }, { name = 'b' }]
            rule = [{ match = 'a*', uses = ['a'] }, { match = '*b*', uses = ['b'] }]
            """;
        string[] tests = ["a1", "a2", "ab", "b1", "b2", "free"];
        _box.Lab(tests, "true", Settings);
        _box.Remember("0", tests.Select(test => (test, "passed", 10.0)));
    }

    private SavedPlan ReadPlan() => SavedPlan.Read(_box["plan.json"], Assert.Fail);

    private Finished RunPart(string agent) => _box.Winnow("run", "--plan", "plan.json", "--agent", agent);
}
