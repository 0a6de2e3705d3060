using System.Text.Json;
using Winnow.Execution.Recording;
using Winnow.Execution.Shards;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Tests.Execution.Shards;

/// <summary>Machines with no server. Each has a history of its own, as a copy from a CI cache would be.</summary>
public sealed class ShardTests : IDisposable
{
    private static readonly string[] Suite = ScriptLab.Named("t", 12);

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Shards_run_each_test_once_and_a_retry_runs_the_same_ones_after_the_results_are_recorded()
    {
        _box.Lab(Suite, "[ $1 != t007 ]");
        _box.Remember("0", Suite.Select((test, i) => (test, "passed", 10.0 + i)));
        string[][] ran = [.. Enumerable.Range(1, 3).Select(index => Shard($"{index}/3", Cached($"{index}.db")))];
        Assert.Equal(Suite, ran.SelectMany(tests => tests).Order());
        Assert.Contains("Complete: 12 of 12 tests ran", _box.Winnow("record", "winnow-results").Expect(0).Out);
        Assert.Contains("Already recorded: 3 reports", _box.Winnow("record").Expect(0).Out);
        Assert.Equal(Suite.Concat(Suite).Order(), _box.Recorded());

        _box.Remember("later", Suite.Select((test, i) => (test, "failed", 500.0 / (i + 1))));
        Assert.Equal(ran[1], Shard("2/3", Cached("fresh.db")));
        Assert.Equal(ran[2], Shard("3/3", "3.db"));
        Assert.NotEqual(ran[1], Shard("2/3", Cached("next.db"), cycle: "next"));
    }

    [Fact]
    public void Machines_that_only_ever_see_their_own_results_still_agree()
    {
        _box.Lab(Suite, "[ $1 != t007 ]");
        Assert.All(["first", "second"], cycle =>
            Assert.Equal(Suite, Shard("1/2", "a.db", cycle).Concat(Shard("2/2", "b.db", cycle)).Order())
        );
    }

    [Fact]
    public void Shards_that_share_a_store_need_no_cycle_and_may_have_several_workers()
    {
        _box.Lab(Suite, "[ $1 != t007 ]", "agents = 2");
        _box.Winnow("plan", "--shards", "2", "--out", "plan.json").Expect(0);
        Assert.Equal(
            [0, 1],
            Enumerable.Range(1, 2).Select(index => _box.Winnow("run", "--shard", $"{index}/2").Code).Order()
        );
        Assert.Equal(Suite, _box.TakeLog());
        _box.Winnow("record", "--plan", "plan.json").Expect(0);
        Assert.Equal(Suite, _box.Recorded());
        Assert.Equal("t007", _box.Winnow("plan", "--shards", "1", "--agents", "1", "--json").Tests()[0]);
    }

    [Fact]
    public void Record_names_the_tests_that_ran_nowhere()
    {
        _box.Lab(Suite, "true");
        string[] first = Shard("1/2", "a.db");
        Finished record = _box.Winnow("record", "--json").Expect(3);
        Assert.Equal(
            Suite.Except(first),
            record.Json.GetProperty("missing").EnumerateArray().Select(test => test.GetString()).Order()
        );
        Assert.Equal(first, _box.Recorded());
    }

    [Fact]
    public void The_files_of_an_earlier_build_do_not_vouch_for_this_one()
    {
        _box.Lab(["a"], "true");
        _box.Commit();
        Shard("1/1", "a.db");
        Assert.Contains("of cycle build, not next", _box.Winnow("record", "--cycle", "next").Expect(3).Out);
        _box.Commit();
        Assert.Contains("of commit", _box.Winnow("record").Expect(3).Out);
    }

    [Theory]
    [InlineData("the count", "2/3", "", "")]
    [InlineData("the history", "2/2", "t001", "")]
    [InlineData("the tests: 'new'", "2/2", "", "new")]
    public void Record_refuses_shards_that_disagree(string about, string second, string remembered, string added)
    {
        _box.Lab(Suite, "true");
        Shard("1/2", "a.db");
        _box.Lab([.. Suite, added], "true");
        _box.Remember("0", remembered == "" ? [] : [(remembered, "failed", 9)]);
        Shard(second, Cached("b.db"));
        Assert.Contains($"the shards disagree about {about}", _box.Winnow("record").Expect(3).Out);
    }

    [Fact]
    public void A_saved_plan_is_followed_and_an_empty_part_starts_nothing()
    {
        _box.Lab(["a", "b"], "true");
        Finished plan = _box.Winnow("plan", "--agents", "3", "--out", "plan.json", "--json").Expect(0);
        Assert.Equal(plan.Out, File.ReadAllText(_box["plan.json"]));
        SavedPlan saved = SavedPlan.Read(_box["plan.json"], Assert.Fail);
        Assert.Equal(plan.Json.GetProperty("fingerprint").GetString(), saved.Fingerprint);
        Assert.Contains("ran nowhere: a", _box.Winnow("record", "--plan", "plan.json").Expect(3).Out);
        foreach (SavedTest test in saved.Tests)
        {
            _box.Winnow("run", "--plan", "plan.json", "--agent", test.Agent).Expect(0);
            Assert.Equal([test.Id.Text], _box.TakeLog());
        }

        _box.Winnow("record", "--plan", "plan.json").Expect(0);
        _box.Lab(["a", "b", "c"], "true");
        Assert.Contains(
            "it lacks 'c'",
            _box.Winnow("run", "--plan", "plan.json", "--agent", saved.Tests[0].Agent).Expect(3).Error
        );
        File.Delete(_box["tests.txt"]);
        _box.Winnow(
                "run",
                "--plan",
                "plan.json",
                "--agent",
                saved.Agents.Except(saved.Tests.Select(test => test.Agent)).Single()
            )
            .Expect(0);
        Assert.Empty(_box.TakeLog());
    }

    [Fact]
    public void Ordinary_reports_are_held_to_a_plan_too()
    {
        _box.Write("tests.txt", "t/test_a.py::one\nt/test_a.py::two");
        _box.Winnow("plan", "--tests", "tests.txt", "--agents", "2", "--out", "plan.json").Expect(0);
        Array.ForEach(["one", "two"], name =>
            _box.Write(
                $"{name}.xml",
                $"<testsuite name='pytest'><testcase classname='t.test_a' name='{name}'/></testsuite>"
            )
        );
        Assert.Contains(
            "ran nowhere: t/test_a.py::two",
            _box.Winnow("record", "one.xml", "--plan", "plan.json").Expect(3).Out
        );
        _box.Winnow("record", "one.xml", "two.xml", "--plan", "plan.json").Expect(0);
    }

    [Fact]
    public void With_no_history_the_shards_clocks_decide_how_many_tests_fit()
    {
        _box.Lab(
            ScriptLab.Named("t", 90),
            "true",
            "resource = [{ name = 'rig' }]\nrule = [{ match = 't0*', uses = ['rig'] }]"
        );
        Assert.Equal(
            90,
            Enumerable
                .Range(1, 2)
                .SelectMany(index => Shard($"{index}/2", $"{index}.db", "c", "--budget", "30s"))
                .Distinct()
                .Count()
        );
        Assert.Contains("90 of 90", _box.Winnow("record").Expect(0).Out);
    }

    [Fact]
    public void Tests_with_a_resource_in_common_stay_on_one_machine_and_the_plan_says_what_that_costs()
    {
        string[] tests = ["a1", "a2", "ab", "b1", "b2", "free"];
        _box.Lab(
            tests,
            "true",
            "resource = [{ name = 'a' }, { name = 'b' }]\nrule = [{ match = 'a*', uses = ['a'] }, { match = '*b*', uses = ['b'] }]"
        );
        _box.Remember("0", tests.Select(test => (test, "passed", 10.0)));
        Finished plan = _box.Winnow("plan", "--agents", "3", "--out", "plan.json", "--json").Expect(0);
        Assert.Single(
            plan.Json.GetProperty("tests")
                .EnumerateArray()
                .Where(test => test.GetProperty("id").GetString() != "free")
                .Select(test => test.GetProperty("agent").GetString())
                .Distinct()
        );
        Assert.Equal((50, 30), (Makespan(plan.Json), Makespan(plan.Json.GetProperty("withSharedLock"))));
        Assert.Contains("6 tests in 50s, where a PostgreSQL store would allow 6 in 30s", plan.Error);

        _box.Write("unsafe.json", _box.Winnow("plan", "--agents", "3", "--json").Out);
        Assert.Contains(
            "no shared lock",
            _box.Winnow("run", "--plan", "unsafe.json", "--agent", "agent-1").Expect(2).Error
        );
        Assert.Empty(_box.TakeLog());
    }

    [Theory]
    [InlineData("CI_NODE_INDEX=2 CI_NODE_TOTAL=4", "auto")]
    [InlineData("CIRCLE_NODE_INDEX=1 CIRCLE_NODE_TOTAL=4", "auto")]
    [InlineData("BUILDKITE_PARALLEL_JOB=1 BUILDKITE_PARALLEL_JOB_COUNT=4", "auto")]
    [InlineData("SYSTEM_JOBPOSITIONINPHASE=2 SYSTEM_TOTALJOBSINPHASE=4", "auto")]
    [InlineData("JOB_COMPLETION_INDEX=1", "auto/4")]
    [InlineData(
        "SLURM_ARRAY_TASK_ID=15 SLURM_ARRAY_TASK_MIN=10 SLURM_ARRAY_TASK_STEP=5 SLURM_ARRAY_TASK_COUNT=4 CI_NODE_TOTAL=1",
        "auto"
    )]
    public void Engines_count_in_their_own_ways(string variables, string option) =>
        Assert.Equal(
            new Shard(2, 4),
            Winnow.Execution.Shards.Shard.Parse(
                option,
                variables
                    .Split(' ')
                    .Select(pair => pair.Split('='))
                    .ToDictionary(pair => pair[0], pair => pair[1])
                    .GetValueOrDefault
            )
        );

    [Theory]
    [InlineData("0/4")]
    [InlineData("5/4")]
    [InlineData("/4")]
    [InlineData("auto")]
    public void A_shard_that_is_not_one_is_refused(string option) =>
        Assert.Throws<InputException>(() => Winnow.Execution.Shards.Shard.Parse(option, _ => null));

    [Fact]
    public void Damaged_plans_and_results_give_an_error_that_names_the_file()
    {
        _box.Lab(["a", "b"], "[ $1 = a ]");
        _box.Winnow("plan", "--out", "plan.json").Expect(0);
        _box.Winnow("run", "--plan", "plan.json", "--shard", "1/1", "--results", "out/r.json").Expect(1);
        Laws.SurvivesDamage(File.ReadAllText(_box["plan.json"]), file => SavedPlan.Read(file, _ => { }));
        Laws.SurvivesDamage(File.ReadAllText(_box["out/r.json"]), file =>
            ShardAudit.Of(null, [new ShardResultsReader(_ => { }).Read(file)], [], null, null)
        );
    }

    private static double Makespan(JsonElement plan) => plan.GetProperty("makespan").GetDouble();

    private string Cached(string name)
    {
        File.Copy(_box.StorePath, _box[name]);
        return name;
    }

    private string[] Shard(string shard, string store, string cycle = "build", params string[] more)
    {
        Finished run = _box.Winnow(["run", "--shard", shard, "--cycle", cycle, "--store", store, .. more]);
        Assert.True(run.Code <= 1, run.Error);
        return _box.TakeLog();
    }
}
