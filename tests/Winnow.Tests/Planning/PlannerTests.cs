using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Tests.Planning;

public sealed class PlannerTests : IDisposable
{
    private static readonly Place Here = new("winnow.toml", 1);

    private readonly HistoryStore _store = HistoryStore.Empty();

    public void Dispose() => _store.Dispose();

    [Theory]
    [InlineData("1s", new[] { "always" })]
    [InlineData("20s", new[] { "always", "new" })]
    [InlineData("75%", new[] { "always", "failed", "new" })]
    public void Always_and_new_tests_are_selected_before_one_that_failed(string budget, string[] selected)
    {
        Remember(["always", "failed", "passed"], seconds: 10, failed: ["failed"]);
        Lab lab = Lab.Plain with { Rules = [new Rule(new Wildcard("always"), Here) { Always = true }] };

        Plan plan = Make(Suite(["always", "failed", "new", "passed"]), lab, budget);

        Assert.Equal(selected, plan.Tests.Select(test => test.Id).Order());
    }

    [Theory]
    [InlineData(0.5, 2)]
    [InlineData(60, 1)]
    public void A_likely_failure_gets_a_batch_of_its_own_only_if_starting_the_runner_is_cheap(
        double startup,
        int batches
    )
    {
        string[] tests = Numbered("t", first: 10, count: 40);
        Remember(tests, seconds: 1, failed: ["t33"]);
        _store.Write(writer => writer.LearnCost("g", startup, pace: null));

        Plan plan = Make(Suite(tests, group: "g"), Lab.Plain, budget: null);

        Assert.Equal(batches, plan.Batches.Count);
        Assert.Equal("t33", plan.Tests[0].Id);
        Assert.Equal(40 + (batches * startup), plan.Makespan.TotalSeconds);
    }

    [Fact]
    public void A_start_up_beyond_the_allowance_is_spent_on_order_only_where_the_run_may_end_early()
    {
        string[] tests = Numbered("t", first: 10, count: 40);
        Remember(tests, seconds: 1, failed: ["t33"]);
        _store.Write(writer => writer.LearnCost("g", startup: 1.5, pace: null));
        var request = new PlanRequest(Suite(tests, group: "g"), Lab.Plain);

        Assert.Single(CyclePlanner.Plan(request, _store).Batches);
        Assert.Equal(2, CyclePlanner.Plan(request with { FailFast = true }, _store).Batches.Count);
    }

    [Fact]
    public void One_slow_start_up_does_not_lock_a_budget_out()
    {
        string[] tests = Numbered("t", first: 10, count: 2);
        Remember(tests, seconds: 1, failed: []);
        _store.Write(writer => writer.LearnCost("g", startup: 12, pace: null));

        Assert.Equal(2, Make(Suite(tests, group: "g"), Lab.Plain, "8s").Tests.Count);
    }

    [Fact]
    public void A_framework_that_runs_tests_in_parallel_gets_more_of_them_for_the_budget()
    {
        string[] tests = Numbered("t", first: 10, count: 40);
        Remember(tests, seconds: 1, failed: []);
        _store.Write(writer => writer.LearnCost("g", startup: 2, pace: 0.25));

        Plan plan = Make(Suite(tests, group: "g"), Lab.Plain, "10s");

        // The startup leaves 8 seconds, and 4 tests run in each.
        Assert.Equal(32, plan.Tests.Count);
    }

    [Fact]
    public void Where_an_instrument_is_the_limit_other_tests_fill_the_agents()
    {
        string[] needingInstrument = Numbered("m", first: 10, count: 20);
        string[] tests = [.. needingInstrument, .. Numbered("x", first: 30, count: 40)];
        Remember(tests, seconds: 10, failed: needingInstrument);
        var rule = new Rule(new Wildcard("m*"), Here) { Uses = ["m"] };
        var lab = new Lab(Lab.Workers(3), [new Resource("m")], [rule]);

        Plan plan = Make(Suite(tests), lab, "1m");

        Assert.Equal(6, plan.Tests.Count(test => test.Id.StartsWith('m')));
        Assert.Equal(18, plan.Tests.Count);
        Assert.Equal(60, plan.Makespan.TotalSeconds);
    }

    [Theory]
    [InlineData(null, false, 4)]
    [InlineData("40s", true, 8)]
    public void Every_test_comes_to_visit_every_named_agent(string? budget, bool oneIsAwayInOddCycles, int cycles)
    {
        string[] tests = Numbered("t", first: 0, count: 12);
        Remember(tests, seconds: 10, failed: []);
        var lab = new Lab([new Agent("a"), new Agent("b"), new Agent("c")], [], []) { Named = true };

        var visits = new HashSet<(string Test, string Agent)>();
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            bool oneIsAway = oneIsAwayInOddCycles && cycle % 2 == 1;
            Lab available = oneIsAway ? lab.Without(["b"]) : lab;
            Plan plan = Make(Suite(tests), available, budget);
            RememberAsPassed(plan, $"c{cycle}");
            visits.UnionWith(plan.Tests.Select(test => (test.Id, test.Agent)));
        }

        Assert.Equal(tests.Length * lab.Agents.Count, visits.Count);
    }

    [Fact]
    public void A_test_whose_agents_are_all_away_is_reported()
    {
        Agent[] agents = [new Agent("a"), new Agent("b") { Tags = ["p"] }];
        var rule = new Rule(new Wildcard("p"), Here) { Needs = ["p"] };
        var lab = new Lab(agents, [], [rule]) { Named = true };

        Plan plan = Make(Suite(["p", "x"]), lab.Without(["b"]), budget: null);

        Assert.Equal(["p"], plan.LeftOut);
        Assert.Equal(["left out because every agent that suits them is unavailable: 'p'"], plan.Warnings);
    }

    [Theory]
    [InlineData(15, 25)]
    [InlineData(35, 9)]
    [InlineData(50, 5)]
    [InlineData(250, 1)]
    public void The_fewest_agents_for_a_deadline_are_found(int deadlineSeconds, int agents)
    {
        string[] tests = Numbered("t", first: 0, count: 25);
        Remember(tests, seconds: 10, failed: []);

        Plan plan = FindFewestAgents(tests, deadlineSeconds);

        Assert.Equal(agents, plan.Lab.Agents.Count);
    }

    [Fact]
    public void Where_no_number_of_agents_meets_a_deadline_the_bottleneck_is_named()
    {
        string[] tests = Numbered("t", first: 0, count: 25);
        Remember(tests, seconds: 10, failed: []);

        InputException error = Assert.Throws<InputException>(() => FindFewestAgents(tests, deadlineSeconds: 9));

        Assert.Contains("the bottleneck is the length of", error.Message);
    }

    private static string[] Numbered(string prefix, int first, int count) =>
        [.. Enumerable.Range(first, count).Select(number => $"{prefix}{number}")];

    private static ListedTest[] Suite(string[] tests, string? group = null) =>
        [.. tests.Select(test => new ListedTest(new TestId(test), group))];

    private Plan Make(ListedTest[] suite, Lab lab, string? budget)
    {
        Budget? parsed = budget is null ? null : Budget.Parse(budget);
        return CyclePlanner.Plan(new PlanRequest(suite, lab, parsed), _store);
    }

    private Plan FindFewestAgents(string[] tests, int deadlineSeconds)
    {
        var request = new PlanRequest(Suite(tests), Lab.Plain);
        return new FewestAgents(request, _store, TimeSpan.FromSeconds(deadlineSeconds)).Find();
    }

    /// <summary>Stores a first cycle, in which every test took the same time.</summary>
    private void Remember(string[] tests, double seconds, string[] failed)
    {
        var attempts = new List<Attempt>();
        foreach (string test in tests)
        {
            Outcome outcome = failed.Contains(test) ? Outcome.Failed : Outcome.Passed;
            attempts.Add(new Attempt(new TestId(test), outcome, seconds));
        }

        _store.Write(writer => writer.Add(new Cycle("1"), attempts));
    }

    private void RememberAsPassed(Plan plan, string cycle)
    {
        static Attempt Passed(PlannedTest test) =>
            new(new TestId(test.Id), Outcome.Passed, Duration: 10) { Agent = test.Agent };

        _store.Write(writer => writer.Add(new Cycle(cycle), plan.Tests.Select(Passed)));
    }
}
