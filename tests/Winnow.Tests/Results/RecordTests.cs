using System.Text.Json;
using Winnow.History;
using Winnow.Planning;
using Winnow.Replaying;

namespace Winnow.Tests.Results;

/// <summary>What <c>record</c> says of reports, and what plans make of them.</summary>
public sealed class RecordTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_summary_counts_each_test_once()
    {
        const string Flaky = "<testcase name='flaky'><flakyFailure/><flakyFailure/></testcase>";
        const string Broken = "<testcase name='broken'><failure/><rerunFailure/></testcase>";
        _box.Write("a.xml", $"<testsuite>{Flaky}{Broken}<testcase name='row'/><testcase name='row'/></testsuite>");
        _box.Write("b.xml", "<testsuite><testcase name='broken'/></testsuite>");

        JsonElement record = _box.Winnow("record", "a.xml", "b.xml", "--json").Expect(0).Json;

        string[] fields = ["results", "tests", "passed", "flaky", "failed", "skipped"];
        Assert.Equal([8, 4, 3, 1, 1, 0], fields.Select(field => record.GetProperty(field).GetInt32()));
    }

    [Fact]
    public void Keep_going_stores_the_sound_reports_and_names_the_others()
    {
        _box.Write("in/cut.xml", "<testsuite><testca");
        _box.Write("in/empty.json", "");
        _box.Winnow("record", "in", "--keep-going").Expect(2);
        _box.Write("in/sound.tap", "1..1\nok 1 - a\n");

        Finished record = _box.Winnow("record", "in", "absent.xml", "--keep-going", "--json").Expect(3);

        IEnumerable<JsonElement> refused = record.Json.GetProperty("refused").EnumerateArray();
        IEnumerable<string?> files = refused.Select(each => Path.GetFileName(each.GetProperty("file").GetString()));
        Assert.Equal(["cut.xml", "absent.xml"], files);
        Assert.Contains("empty.json is empty", record.Error);
        Assert.Contains("cut.xml:1: the report is cut short", record.Error);
        Assert.Equal(1, record.Json.GetProperty("passed").GetInt32());
    }

    [Fact]
    public void A_suites_time_is_planned_for_and_its_error_is_no_test()
    {
        _box.Write("r.xml", "<testsuite name='db' time='300'><error/><testcase name='a' time='1'/></testsuite>");
        _box.Write("ids", "a\n");

        Assert.Contains("error outside tests: db", _box.Winnow("record", "r.xml").Expect(0).Out);
        JsonElement plan = _box.Winnow("plan", "--tests", "ids", "--json").Expect(0).Json;

        Assert.Equal(300, plan.GetProperty("makespan").GetDouble(), tolerance: 0.01);
        Assert.Empty(plan.GetProperty("failing").EnumerateArray());
        using HistoryStore store = HistoryStore.Create(_box.StorePath);
        Assert.Equal("a", Assert.Single(KnownSuite.Of(store)).Id.Text);
        Assert.Single(Assert.Single(ReplayCycle.Gather(store.Cycles(), null, _ => { })).Verdicts);
    }

    [Theory]
    [InlineData("a b c", "x y z", true)]
    [InlineData("a b c", "a y z", true)]
    [InlineData("a b c", "a b z", false)]
    [InlineData("a b c", "a", false)]
    [InlineData("a", "a y z", false)]
    public void A_plan_warns_if_its_ids_match_little_of_the_history(string recorded, string listed, bool warns)
    {
        _box.Remember("1", recorded.Split(' ').Select(test => (test, "passed", 1.0)));
        _box.Write("ids", listed.Replace(' ', '\n'));

        Finished plan = _box.Winnow("plan", "--tests", "ids").Expect(0);

        Assert.Equal(warns, plan.Error.Contains("the history knows", StringComparison.Ordinal));
    }
}
