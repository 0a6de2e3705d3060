using System.Text.Json;

namespace Winnow.Tests.Execution.Shards;

/// <summary>Machines with no server. Each has a history of its own, as a copy from a CI cache would be.</summary>
public sealed class ShardTests : IDisposable
{
    private const string OneTestFails = "[ $1 != t007 ]";

    private static readonly string[] Suite = ScriptLab.Named("t", 12);

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Shards_run_each_test_once_and_a_retry_runs_the_same_ones_after_the_results_are_recorded()
    {
        _box.Lab(Suite, OneTestFails);
        _box.Remember("0", Suite.Select((test, i) => (test, "passed", 10.0 + i)));
        string[] first = RunShard("1/3", CopyStore("1.db"));
        string[] second = RunShard("2/3", CopyStore("2.db"));
        string[] third = RunShard("3/3", CopyStore("3.db"));
        Assert.Equal(Suite, first.Concat(second).Concat(third).Order());

        Finished record = _box.Winnow("record", "winnow-results").Expect(0);
        Finished recordAgain = _box.Winnow("record").Expect(0);
        Assert.Contains("Complete: 12 of 12 tests ran", record.Out);
        Assert.Contains("Already recorded: 3 reports", recordAgain.Out);

        // Each test has the remembered result and one new one.
        Assert.Equal(Suite.Concat(Suite).Order(), _box.Recorded());

        // Later results change the split of the next cycle, and not that of a retry.
        _box.Remember("later", Suite.Select((test, i) => (test, "failed", 500.0 / (i + 1))));
        Assert.Equal(second, RunShard("2/3", CopyStore("fresh.db")));
        Assert.Equal(third, RunShard("3/3", "3.db"));
        Assert.NotEqual(second, RunShard("2/3", CopyStore("next.db"), cycle: "next"));
    }

    [Fact]
    public void Machines_that_only_ever_see_their_own_results_still_agree()
    {
        _box.Lab(Suite, OneTestFails);
        string[] cycles = ["first", "second"];
        foreach (string cycle in cycles)
        {
            string[] onA = RunShard("1/2", "a.db", cycle);
            string[] onB = RunShard("2/2", "b.db", cycle);
            Assert.Equal(Suite, onA.Concat(onB).Order());
        }
    }

    [Fact]
    public void Shards_that_share_a_store_need_no_cycle_and_may_have_several_workers()
    {
        _box.Lab(Suite, OneTestFails, "agents = 2");
        _box.Winnow("plan", "--shards", "2", "--out", "plan.json").Expect(0);

        Finished first = _box.Winnow("run", "--shard", "1/2");
        Finished second = _box.Winnow("run", "--shard", "2/2");
        int[] exitCodes = [first.Code, second.Code];
        Assert.Equal([0, 1], exitCodes.Order());
        Assert.Equal(Suite, _box.TakeLog());

        _box.Winnow("record", "--plan", "plan.json").Expect(0);
        Assert.Equal(Suite, _box.Recorded());

        Finished nextPlan = _box.Winnow("plan", "--shards", "1", "--agents", "1", "--json");
        Assert.Equal("t007", nextPlan.Tests()[0]);
    }

    [Fact]
    public void With_no_history_the_shards_clocks_decide_how_many_tests_fit()
    {
        const string Settings = """
            resource = [{ name = 'rig' }]
            rule = [{ match = 't0*', uses = ['rig'] }]
            """;
        _box.Lab(ScriptLab.Named("t", 90), "true", Settings);

        string[] first = RunShard("1/2", "1.db", cycle: "c", "--budget", "30s");
        string[] second = RunShard("2/2", "2.db", cycle: "c", "--budget", "30s");
        Finished record = _box.Winnow("record").Expect(0);

        Assert.Equal(90, first.Union(second).Count());
        Assert.Contains("90 of 90", record.Out);
    }

    [Fact]
    public void Record_names_the_tests_that_ran_nowhere()
    {
        _box.Lab(Suite, "true");
        string[] ran = RunShard("1/2", "a.db");

        Finished record = _box.Winnow("record", "--json").Expect(3);

        IEnumerable<JsonElement> missing = record.Json.GetProperty("missing").EnumerateArray();
        Assert.Equal(Suite.Except(ran), missing.Select(test => test.GetString()).Order());
        Assert.Equal(ran, _box.Recorded());
    }

    [Fact]
    public void The_files_of_an_earlier_build_do_not_vouch_for_this_one()
    {
        _box.Lab(["a"], "true");
        _box.Commit();
        RunShard("1/1", "a.db");

        Finished inNextCycle = _box.Winnow("record", "--cycle", "next").Expect(3);
        Assert.Contains("of cycle build, not next", inNextCycle.Out);

        _box.Commit();
        Finished atNextCommit = _box.Winnow("record").Expect(3);
        Assert.Contains("of commit", atNextCommit.Out);
    }

    [Fact]
    public void Record_refuses_shards_that_disagree_about_the_count()
    {
        _box.Lab(Suite, "true");
        RunShard("1/2", "a.db");
        _box.Remember("0", []);
        RunShard("2/3", CopyStore("b.db"));

        AssertShardsDisagreeAbout("the count");
    }

    [Fact]
    public void Record_refuses_shards_that_disagree_about_the_history()
    {
        _box.Lab(Suite, "true");
        RunShard("1/2", "a.db");
        _box.Remember("0", [("t001", "failed", 9)]);
        RunShard("2/2", CopyStore("b.db"));

        AssertShardsDisagreeAbout("the history");
    }

    [Fact]
    public void Record_refuses_shards_that_disagree_about_the_tests()
    {
        _box.Lab(Suite, "true");
        RunShard("1/2", "a.db");
        _box.Lab([.. Suite, "new"], "true");
        _box.Remember("0", []);
        RunShard("2/2", CopyStore("b.db"));

        AssertShardsDisagreeAbout("the tests: 'new'");
    }

    private void AssertShardsDisagreeAbout(string subject)
    {
        Finished record = _box.Winnow("record").Expect(3);
        Assert.Contains($"the shards disagree about {subject}", record.Out);
    }

    /// <summary>Copies the main store, and gives the copy's name.</summary>
    private string CopyStore(string name)
    {
        File.Copy(_box.StorePath, _box[name]);
        return name;
    }

    /// <summary>Gives the tests that ran, whether they passed or failed.</summary>
    private string[] RunShard(string shard, string store, string cycle = "build", params string[] options)
    {
        Finished run = _box.Winnow(["run", "--shard", shard, "--cycle", cycle, "--store", store, .. options]);
        Assert.True(run.Code <= 1, run.Error);
        return _box.TakeLog();
    }
}
