namespace Winnow.Tests.Execution.Order;

/// <summary>However a plan is run, leaving out a test that last failed does not pass.</summary>
public sealed class StandingFailureTests : IDisposable
{
    private readonly Sandbox _box = new();

    public StandingFailureTests()
    {
        _box.Lab(["quick", "soak"], "");
        _box.Remember("1", [("quick", "passed", 1), ("soak", "failed", 1000)]);
    }

    public void Dispose() => _box.Dispose();

    [Fact]
    public void A_run_exits_3_until_the_test_has_passed()
    {
        Finished run = _box.Winnow("run", "--budget", "1m").Expect(3);
        _box.Winnow("run", "--rest").Expect(0);

        Assert.Contains("'soak' failed last time", run.Out);
        _box.Winnow("run", "--budget", "1m").Expect(0);
    }

    [Fact]
    public void A_machine_with_no_history_learns_of_it_from_the_plan()
    {
        _box.Winnow("plan", "--budget", "1m", "--out", "plan.json").Expect(0);

        Finished run = _box.Winnow("run", "--plan", "plan.json", "--shard", "1/1", "--store", "new.db").Expect(3);

        Assert.Contains("'soak' failed last time", run.Out);
    }

    [Fact]
    public void Another_tools_report_of_the_plan_is_incomplete()
    {
        _box.Winnow("plan", "--budget", "1m", "--out", "plan.json").Expect(0);
        _box.Write("report.xml", "<testsuite><testcase name='quick'/></testsuite>");

        Finished record = _box.Winnow("record", "--plan", "plan.json", "report.xml").Expect(3);

        Assert.Contains("last seen failing: 'soak'", record.Out);
    }

    [Fact]
    public void A_test_that_has_since_been_skipped_is_not_failing()
    {
        _box.Remember("2", [("soak", "skipped", 0)]);

        _box.Winnow("run", "--budget", "1m").Expect(0);
    }
}
