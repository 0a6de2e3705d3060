namespace Winnow.Tests.Covering;

/// <summary>One slow test covers both items, and two quick ones cover one each.</summary>
public sealed class CoverByDurationTests : IDisposable
{
    private readonly Sandbox _box = new();

    public CoverByDurationTests()
    {
        _box.Remember(
            "1",
            [("wide", "passed", 30), ("left", "passed", 4), ("right", "passed", 5), ("failing", "failed", 3)]
        );
        _box.Write("c.txt", "wide: a b\nleft: a\nright: b\n");
    }

    public void Dispose() => _box.Dispose();

    [Fact]
    public void A_plan_covers_every_item_with_the_quickest_tests_whatever_the_budget()
    {
        Finished plan = Plan(suite: "wide\nleft\nright\nfailing\n").Expect(0);

        Assert.Equal(["left", "right"], plan.Tests().Order());
    }

    [Fact]
    public void A_plan_is_refused_if_no_test_of_the_suite_covers_an_item()
    {
        Finished plan = Plan(suite: "left\n").Expect(2);

        Assert.Contains("no test that can run covers", plan.Out, StringComparison.Ordinal);
    }

    [Fact]
    public void The_cover_command_can_take_its_costs_from_the_history()
    {
        Finished cover = _box.Winnow("cover", "c.txt", "--by-duration").Expect(0);

        Assert.Equal("left\nright\n", cover.Out.ReplaceLineEndings("\n"));
    }

    private Finished Plan(string suite)
    {
        string tests = _box.Write("tests.txt", suite);
        return _box.Winnow("plan", "--json", "--budget", "5s", "--cover", "c.txt", "--tests", tests);
    }
}
