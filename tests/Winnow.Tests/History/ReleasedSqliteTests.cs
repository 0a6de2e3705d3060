using System.Text.Json;

namespace Winnow.Tests.History;

/// <summary>The released tool's SQLite store, and the files of its shards.</summary>
public sealed class ReleasedSqliteTests : ReleasedFormatTests
{
    private const string FirstShardsResults = "results/rig-a.json";
    private const string SecondShardsResults = "results/rig-b.json";

    [Fact]
    public void A_runners_costs_give_the_released_estimates()
    {
        RestoreStore();
        Box.Write("pytest.toml", $"runner = 'pytest'\n[pytest]\ncommand = ['{Needs.Pytest()}', '-m', 'pytest']");

        Finished plan = Box.Winnow("plan", "--config", "pytest.toml", "--json").Expect(0);

        AssertKnowsAsReleased("plan-pytest.json", plan.Out);
    }

    /// <summary>A cycle was recorded after the plan was pinned, so a new plan would differ.</summary>
    [Fact]
    public void A_retried_shard_follows_the_pinned_plan()
    {
        RestoreStore();
        var firstRun = new Finished(0, Released("run-shard-1.json"), "");
        string pinned = FingerprintIn(FirstShardsResults);
        File.Delete(Box[FirstShardsResults]);

        Finished retry = RunPinnedShard("1/2", FirstShardsResults);

        Assert.Equal(firstRun.Tests("passed").Order(), retry.Tests("passed").Order());
        Assert.Equal(pinned, FingerprintIn(FirstShardsResults));
    }

    [Fact]
    public void The_awaited_shard_completes_the_pinned_plan()
    {
        RestoreStore();

        RunPinnedShard("2/2", SecondShardsResults);

        AssertRecordsAsComplete();
    }

    [Fact]
    public void The_shards_results_are_recorded_as_the_released_tool_recorded_them()
    {
        CopyLabWith("shards");

        Finished record = Box.Winnow("record", "--plan", "saved-plan.json", "results", "--json").Expect(0);
        Finished export = Box.Winnow("history", "export").Expect(0);

        Assert.Equal("complete", record.Json.GetProperty("status").GetString());

        // The release counted failed attempts, of which there are three.
        AssertHasReleasedFields("record.json", record, corrected: "failed");
        Assert.Equal(1, record.Json.GetProperty("failed").GetInt32());
        Assert.Equal(Released("export.csv"), export.Out);
    }

    [Fact]
    public void A_shard_of_the_saved_plan_completes_the_released_tools_other_shard()
    {
        CopyLabWith("shards");
        File.Delete(Box[FirstShardsResults]);

        string[] run = ["run", "--plan", "saved-plan.json", "--cycle", "sharded"];
        Box.Winnow([.. run, "--shard", "1/2", "--results", FirstShardsResults]).Expect(0);

        AssertRecordsAsComplete();
    }

    protected override void RestoreStore()
    {
        CopyLabWith("sqlite");
        Box.Variables["WINNOW_STORE"] = "history.db";
    }

    private Finished RunPinnedShard(string shard, string resultsFile)
    {
        string[] run = ["run", "--cycle", "pinned", "--budget", "60%", "--json"];
        return Box.Winnow([.. run, "--shard", shard, "--results", resultsFile]).Expect(0);
    }

    private string FingerprintIn(string resultsFile)
    {
        JsonElement results = JsonElement.Parse(File.ReadAllText(Box[resultsFile]));
        return results.GetProperty("plan").GetProperty("fingerprint").GetString()!;
    }

    private void AssertRecordsAsComplete()
    {
        Finished record = Box.Winnow("record", "results", "--json").Expect(0);
        Assert.Equal("complete", record.Json.GetProperty("status").GetString());
    }
}
