using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Auto;

namespace Winnow.Tests.Ranking;

/// <summary>What the default ranker makes of each kind of evidence.</summary>
public class FailureModelTests
{
    private const string PriceListTest = "Shop.PriceListTests.Rounds";

    private static readonly string[] Shop =
    [
        .. Enumerable.Range(0, 20).Select(area => $"Shop.Area{area}Tests.Works"),
        PriceListTest,
    ];

    private readonly Ranker _ranker = new(new RankerSettings());

    [Fact]
    public void A_change_brings_forward_the_test_that_it_broke_before()
    {
        TeachThatEachModuleBreaksItsArea();

        Assert.Equal("Shop.Area1Tests.Works", Ranked(Shop, "src/module1.c")[0]);
        Assert.Equal("Shop.Area3Tests.Works", Ranked(Shop, "src/module3.c")[0]);
    }

    [Fact]
    public void A_change_brings_forward_a_test_that_is_named_like_it()
    {
        TeachThatEachModuleBreaksItsArea();

        Assert.True(ChanceOfPriceListTest("src/price_lists.py") > 3 * ChanceOfPriceListTest());
    }

    [Fact]
    public void Words_that_every_test_has_make_no_name_alike()
    {
        TeachThatEachModuleBreaksItsArea();

        Assert.Equal(ChanceOfPriceListTest(), ChanceOfPriceListTest("src/ShopTests.cs"));
    }

    [Theory]
    [InlineData("b.py.Moved.slow")]
    [InlineData("a.py.C.renamed")]
    public void A_renamed_test_keeps_its_record(string newName)
    {
        Teach(["a.py.C.slow", "a.py.C.x", "a.py.C.y"], failing: [0]);

        Assessment tests = _ranker.Model.Assess([newName, "a.py.C.x", "a.py.C.y", "c.py.fresh"], []);

        Assert.True(tests.IsNew(0));
        Assert.Equal(1, tests.Memories[0].Failures);
        Assert.Equal(0, tests.Memories[3].Runs);
    }

    [Fact]
    public void A_flaky_test_ranks_between_a_failing_and_a_passing_one()
    {
        string[] keys = ["passes", "flakes", "fails"];
        Observation[] results = [new(0, Verdict.Passed, 1), new(1, Verdict.Flaky, 1), new(2, Verdict.Failed, 1)];

        _ranker.Learn(_ranker.Model.Assess(keys, []), results, listed: true);

        Assert.Equal(["fails", "flakes", "passes"], Ranked(keys));
    }

    [Fact]
    public void A_test_rises_when_one_that_failed_with_it_fails_again()
    {
        string[] keys = [.. Enumerable.Range(0, 12).Select(test => $"t{test}")];
        int[][] failingByCycle =
        [
            [0, 1],
            [],
            [],
            [2, 3],
            [],
            [],
        ];
        for (int cycle = 0; cycle < 24; cycle++)
        {
            Teach(keys, failingByCycle[cycle % failingByCycle.Length]);
        }

        // Of each pair only the first runs.
        Assessment before = _ranker.Model.Assess(keys, []);
        Observation[] results = [new(0, Verdict.Failed, 1), new(2, Verdict.Passed, 1), new(5, Verdict.Passed, 1)];
        _ranker.Learn(before, results, listed: true);
        Assessment after = _ranker.Model.Assess(keys, []);

        Assert.True(after.Scores[1] - after.Scores[3] > before.Scores[1] - before.Scores[3]);
        Assert.True(after.Memories[1].CoFailure > 0);
        Assert.True(after.Memories[3].CoFailure < 0);
    }

    /// <summary>Five modules change in turn, each followed by two harmless changes.</summary>
    private void TeachThatEachModuleBreaksItsArea()
    {
        for (int round = 0; round < 20; round++)
        {
            int module = round % 5;
            Teach(Shop, failing: [module], $"src/module{module}.c");
            Teach(Shop, failing: [], "README.md");
            Teach(Shop, failing: [], "README.md");
        }
    }

    /// <summary>One cycle in which every test runs for a second.</summary>
    private void Teach(string[] keys, int[] failing, params string[] changes)
    {
        var results = new Observation[keys.Length];
        for (int test = 0; test < keys.Length; test++)
        {
            Verdict verdict = failing.Contains(test) ? Verdict.Failed : Verdict.Passed;
            results[test] = new Observation(test, verdict, Duration: 1);
        }

        _ranker.Learn(_ranker.Model.Assess(keys, changes), results, listed: true);
    }

    private string[] Ranked(string[] keys, params string[] changes)
    {
        Assessment tests = _ranker.Model.Assess(keys, changes);
        int[] order = _ranker.Order(tests, _ranker.Priorities(tests));
        return Array.ConvertAll(order, test => keys[test]);
    }

    private double ChanceOfPriceListTest(params string[] changes)
    {
        Assessment tests = _ranker.Model.Assess(Shop, changes);
        return _ranker.Model.Chance(tests, Array.IndexOf(Shop, PriceListTest));
    }
}
