using CsCheck;
using Winnow.Configuration;
using Winnow.History;
using Winnow.Planning;
using Winnow.Results;

namespace Winnow.Tests.Planning;

public class PlannerTests
{
    private static readonly Place Here = new("winnow.toml", 1);

    /// <summary>A test's name says what it needs: p a tag, m and n resources, ! always. A duration of 0 stands for a new test.</summary>
    private static readonly Gen<(Lab Lab, ListedTest[] Suite, Attempt[] Past, Budget? Budget)> Labs = Gen.Select(
        Gen.Select(Gen.OneOf("", "", "p", "m", "pm", "n", "mn", "!"), Gen.Int[0, 30], Gen.Int[0, 5], Gen.OneOf<string?>(null, "g", "h")).Array[1, 40],
        Gen.Bool.Array[0, 4],
        Gen.Int[1, 3],
        Gen.OneOf<string?>(null, "10s", "45s", "3m", "30%"),
        (tests, tagged, capacity, budget) => (
            new Lab(
                [.. tagged.Append(true).Select((tag, i) => new Agent($"a{i}") { Tags = tag ? ["paint"] : [] })],
                [new Resource("m"), new Resource("n", capacity)],
                [
                    new Rule(new Wildcard("*p*"), Here) { Needs = ["paint"] },
                    new Rule(new Wildcard("*m*"), Here) { Uses = ["m"] },
                    new Rule(new Wildcard("*n*"), Here) { Uses = ["n"] },
                    new Rule(new Wildcard("*!*"), Here) { Always = true },
                ]),
            tests.Select((test, i) => new ListedTest($"{i}{test.Item1}", test.Item4)).ToArray(),
            tests.Select((test, i) => new Attempt($"{i}{test.Item1}", test.Item3 == 0 ? Outcome.Failed : Outcome.Passed, test.Item2)).Where(past => past.Duration > 0).ToArray(),
            budget is null ? null : Budget.Parse(budget)));

    [Fact]
    public void A_plan_accounts_for_every_test_and_breaks_no_tag_resource_or_budget() => Labs.Holds(given =>
    {
        using HistoryStore store = Store(given.Past);
        Plan plan = Make(given.Suite, given.Lab, store, given.Budget);
        Assert.Equal(given.Suite.Select(test => test.Id).Order(), plan.Tests.Select(test => test.Id).Concat(plan.LeftOut).Order());
        Assert.DoesNotContain(plan.LeftOut, test => given.Budget is null || test.Contains('!'));
        Assert.InRange(plan.LowerBound, TimeSpan.Zero, plan.Makespan);
        foreach (PlannedTest test in plan.Tests)
        {
            PlannedTest[] atOnce = [.. plan.Tests.Where(other => other.Start <= test.Start && test.Start < other.Start + other.Duration)];
            Assert.Single(atOnce, other => other.Agent == test.Agent);
            Assert.All(given.Lab.Resources, resource => Assert.InRange(atOnce.Count(other => other.Id.Contains(resource.Name)), 0, resource.Capacity));
            Assert.True(!test.Id.Contains('p') || given.Lab.Agents.Single(agent => agent.Name == test.Agent).Tags.Length > 0);
            Assert.False(test.Start + test.Duration > given.Budget?.Time && !test.Id.Contains('!'));
        }

        Assert.Equal(plan.Makespan > given.Budget?.Time, plan.Warnings.Any(warning => warning.Contains("'always' do not fit")));
    });

    [Fact]
    public void The_order_of_the_list_and_of_the_history_makes_no_difference() => Labs.Holds(
        given =>
        {
            using HistoryStore forward = Store(given.Past);
            using HistoryStore backward = Store(given.Past.Reverse());
            Assert.Equal(
                Make(given.Suite, given.Lab, forward, given.Budget).Tests.Select(test => (test.Id, test.Agent, test.Start)),
                Make([.. given.Suite.Reverse()], given.Lab, backward, given.Budget).Tests.Select(test => (test.Id, test.Agent, test.Start)));
        },
        count: 60);

    [Fact]
    public void Always_and_new_tests_are_selected_before_one_that_failed()
    {
        using HistoryStore store = Store([new("always", Outcome.Passed, 10), new("failed", Outcome.Failed, 10), new("passed", Outcome.Passed, 10)]);
        Lab lab = Lab.Plain with { Rules = [new Rule(new Wildcard("always"), Here) { Always = true }] };
        IEnumerable<string> Selected(string budget) =>
            Make([new("always"), new("failed"), new("new"), new("passed")], lab, store, Budget.Parse(budget)).Tests.Select(test => test.Id).Order();
        Assert.Equal(["always"], Selected("1s"));
        Assert.Equal(["always", "new"], Selected("20s"));
        Assert.Equal(["always", "failed", "new"], Selected("75%"));
    }

    [Theory]
    [InlineData(0.5, 2)]
    [InlineData(60, 1)]
    public void A_likely_failure_gets_a_batch_of_its_own_only_if_starting_the_runner_is_cheap(double startup, int batches)
    {
        Attempt[] past = [.. Enumerable.Range(10, 40).Select(i => new Attempt($"t{i}", i == 33 ? Outcome.Failed : Outcome.Passed, 1))];
        using HistoryStore store = Store(past);
        store.Write(writer => writer.LearnCost("g", startup, pace: null));
        Plan plan = Make([.. past.Select(test => new ListedTest(test.Test, "g"))], Lab.Plain, store, null);
        Assert.Equal((batches, "t33", 40 + (batches * startup)), (plan.Batches.Count, plan.Tests[0].Id, plan.Makespan.TotalSeconds));
    }

    [Fact]
    public void A_framework_that_runs_tests_in_parallel_gets_more_of_them_for_the_budget()
    {
        Attempt[] past = [.. Enumerable.Range(10, 40).Select(i => new Attempt($"t{i}", Outcome.Passed, 1))];
        using HistoryStore store = Store(past);
        store.Write(writer => writer.LearnCost("g", startup: 2, pace: 0.25));
        Assert.Equal(32, Make([.. past.Select(test => new ListedTest(test.Test, "g"))], Lab.Plain, store, Budget.Parse("10s")).Tests.Count);
    }

    private static Plan Make(IReadOnlyList<ListedTest> suite, Lab lab, HistoryStore store, Budget? budget) => Planner.Plan(new PlanRequest(suite, lab, budget), store);

    private static HistoryStore Store(IEnumerable<Attempt> attempts)
    {
        HistoryStore store = HistoryStore.Empty();
        store.Write(writer => writer.Add(new Cycle("1"), attempts));
        return store;
    }
}
