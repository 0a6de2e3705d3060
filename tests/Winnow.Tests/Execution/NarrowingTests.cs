using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Tests.Execution;

public sealed class NarrowingTests : IDisposable
{
    private static readonly string[] Ids =
    [
        "Shop.CartTests.Adds",
        "Shop.CartTests.Adds(1)",
        "Shop.CartTests.AddsTwice",
        "Shop.BigCartTests.Pays",
        "tests/test_tax.py::test_rate[eu]",
        "tests/test_tax.py::test_rate_zero",
        "mul[*]",
        "mul[2]",
    ];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("Shop.CartTests.Adds", 0)]
    [InlineData("Adds", 0, 1)]
    [InlineData("CartTests", 0, 1, 2)]
    [InlineData("*CartTests.*", 0, 1, 2, 3)]
    [InlineData("tests/test_tax.py", 4, 5)]
    [InlineData("test_rate", 4)]
    [InlineData("mul[*]", 6)]
    public void A_pattern_names_an_id_or_whole_words_of_ids(string pattern, params int[] places)
    {
        ListedTest[] listed = Array.ConvertAll(Ids, id => new ListedTest(new TestId(id)));

        IReadOnlyList<ListedTest> kept = new Narrowing([], [pattern], []).Apply(listed, Lab.Plain);

        Assert.Equal(places.Select(place => Ids[place]), kept.Select(test => test.Id.Text));
    }

    [Fact]
    public void A_narrowed_run_says_so_everywhere_and_takes_what_its_tests_wait_for()
    {
        const string Rules = """
            [[rule]]
            match = 'paint/*'
            after = ['warm-up']
            [[rule]]
            match = 'warm-up'
            after = ['power']
            [[rule]]
            match = 'weld/*'
            always = true
            """;
        _box.Lab(["paint/a", "paint/b", "power", "warm-up", "weld/a"], "", Rules);

        Finished run = _box.Winnow("run", "--only", "paint/a", "--summary", "page.md").Expect(0);

        Assert.Equal(["power", "warm-up", "paint/a"], _box.Lines("log"));
        Assert.Contains("only the tests listed with --only 'paint/a'", run.Out);
        Assert.Contains("only the tests listed with <code>--only", File.ReadAllText(_box["page.md"]));
        Assert.DoesNotContain("warning", run.Error);
        Assert.Equal("--only 'power'", _box.Winnow("run", "--only", "power", "--json").Json.Text("narrowedBy"));
    }

    [Fact]
    public void Each_pattern_must_match()
    {
        _box.Lab(["Paint.a", "weld"], "");

        Finished run = _box.Winnow("run", "--only", "weld", "--only", "paint").Expect(2);

        Assert.Contains("--only 'paint' matches no test", run.Error);
        Assert.Contains("'Paint.a'", run.Error);
        Assert.Empty(_box.TakeLog());
        _box.Winnow("run", "--only", "").Expect(2);
    }

    [Theory]
    [InlineData]
    [InlineData("--shard", "1/1")]
    public void The_history_learns_nothing_of_the_other_tests(params string[] options)
    {
        _box.Lab(["cart.old", "tax.rate"], "[ $1 != cart.old ]");
        _box.Winnow("run").Expect(1);
        _box.Write("tests.txt", "cart.old\ncart.new\ntax.rate");

        _box.Winnow(["run", "--only", "cart.new", .. options]).Expect(0);

        using HistoryStore merged = HistoryStore.Create(_box["merged.db"]);
        using HistoryStore store = HistoryStore.Open(_box.StorePath);
        merged.Write(writer => writer.Merge(store));
        Plan plan = CyclePlanner.Plan(new PlanRequest(KnownSuite.Of(merged), Lab.Plain), merged);
        Assert.Equal([0, 0, 0], plan.Suite.Assessment.PassedOver);

        // Taken for the old one renamed, the new test would have inherited its failure.
        Assert.Equal(["cart.new", "cart.old", "tax.rate"], plan.Suite.Ids.Select(id => id.Text));
        Assert.Equal(0UL, plan.Suite.Assessment.Memories[0].Recent);
        Assert.Equal(Outcome.Failed, plan.Suite.LastOutcome(new TestId("cart.old")));
    }

    [Fact]
    public void A_saved_plan_is_followed_with_the_same_narrowing_and_recorded_as_narrowed()
    {
        _box.Lab(["a", "b"], "");
        _box.Winnow("plan", "--only", "a", "--out", "plan.json").Expect(0);
        string[] follow = ["run", "--plan", "plan.json", "--shard", "1/1"];

        _box.Winnow(follow).Expect(3);
        _box.Winnow([.. follow, "--only", "a"]).Expect(0);
        _box.Winnow("record", "winnow-results", "--store", "other.db").Expect(0);

        Assert.Equal(["a"], _box.TakeLog());
        using HistoryStore store = HistoryStore.Open(_box["other.db"]);
        Assert.True(store.Cycles().Single().Cycle.IsNarrowed);
    }

    [Theory]
    [InlineData("run --filter Cart", "as in 'winnow run -- --filter'")]
    [InlineData("run -k quick -- -x", "as in 'winnow run -- -k'")]
    [InlineData("plan -c Release", "as in 'winnow plan -- -c'")]
    [InlineData("run --budgt 5m", "did you mean '--budget'?")]
    [InlineData("run tests/test_a.py", "--only 'tests/test_a.py'")]
    public void The_tools_arguments_before_the_separator_get_a_pointer(string typed, string advice)
    {
        _box.Lab(["a"], "");

        Assert.Contains(advice, _box.Winnow(typed.Split(' ')).Expect(2).Error);
        Assert.Empty(_box.TakeLog());
    }

    [Fact]
    public void The_rest_of_a_failed_run_does_not_say_that_it_passed()
    {
        _box.Lab(["good", "bad"], "[ $1 = good ]");
        _box.Winnow("run").Expect(1);

        Finished rest = _box.Winnow("run", "--rest", "--summary", "page.md").Expect(0);

        Assert.Contains("failed earlier: bad", rest.Out);
        Assert.DoesNotContain("Passed", rest.Out);
        Assert.StartsWith("## No further failure", File.ReadAllText(_box["page.md"]));
        Assert.Equal("bad", _box.Winnow("run", "--rest", "--json").Json.Items("failedEarlier").Single().GetString());
    }
}
