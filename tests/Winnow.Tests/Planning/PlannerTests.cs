using CsCheck;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Tests.Planning;

public class PlannerTests
{
    private static readonly Place Here = new("winnow.toml", 1);

    /// <summary>
    /// A test's name says what it needs: p a tag, m and n resources, ! always, f to follow the s tests, t to stay
    /// together. A duration of 0 stands for a new test.
    /// </summary>
    private static readonly Gen<(Lab Lab, ListedTest[] Suite, Attempt[] Past, Budget? Budget)> Labs = Gen.Select(
        Gen.Select(
            Gen.OneOf("", "", "p", "m", "pm", "n", "mn", "!", "s", "f", "t", "tp"),
            Gen.Int[0, 30],
            Gen.Int[0, 5],
            Gen.OneOf<string?>(null, "g", "h")
        ).Array[1, 40],
        Gen.Select(Gen.Bool, Gen.OneOf<int?>(null, null, null, 20)).Array[0, 4],
        Gen.Int[1, 3],
        Gen.OneOf<string?>(null, "10s", "45s", "3m", "30%"),
        (tests, tagged, capacity, budget) =>
            (
                new Lab(
                    [
                        .. tagged
                            .Append((true, null))
                            .Select(
                                (agent, i) =>
                                    new Agent($"a{i}")
                                    {
                                        Tags = agent.Item1 ? ["paint"] : [],
                                        Budget = agent.Item2 * TimeSpan.FromSeconds(1),
                                    }
                            ),
                    ],
                    [new Resource("m"), new Resource("n", capacity)],
                    [
                        new Rule(new Wildcard("*p*"), Here) { Needs = ["paint"] },
                        new Rule(new Wildcard("*m*"), Here) { Uses = ["m"] },
                        new Rule(new Wildcard("*n*"), Here) { Uses = ["n"] },
                        new Rule(new Wildcard("*!*"), Here) { Always = true },
                        new Rule(new Wildcard("*f"), Here) { After = [new Wildcard("*s")] },
                        new Rule(new Wildcard("*t*"), Here) { Together = true },
                    ]
                )
                {
                    Named = capacity > 1 || tagged.Any(agent => !agent.Item1 || agent.Item2 is not null),
                },
                tests.Select((test, i) => new ListedTest($"{i}{test.Item1}", test.Item4)).ToArray(),
                tests
                    .Select(
                        (test, i) =>
                            new Attempt(
                                $"{i}{test.Item1}",
                                test.Item3 == 0 ? Outcome.Failed : Outcome.Passed,
                                test.Item2
                            )
                    )
                    .Where(past => past.Duration > 0)
                    .ToArray(),
                budget is null ? null : Budget.Parse(budget)
            )
    );

    [Fact]
    public void A_plan_accounts_for_every_test_and_breaks_no_rule_or_budget() =>
        Labs.Holds(given =>
        {
            using HistoryStore store = Store(given.Past);
            Plan plan = Make(given.Suite, given.Lab, store, given.Budget);
            Assert.Equal(
                given.Suite.Select(test => test.Id.Text).Order(),
                plan.Tests.Select(test => test.Id).Concat(plan.LeftOut).Order()
            );
            Assert.DoesNotContain(plan.LeftOut, test =>
                (given.Budget is null && given.Lab.Agents.All(agent => agent.Budget is null)) || test.Contains('!')
            );
            Assert.InRange(plan.LowerBound, TimeSpan.Zero, plan.Makespan);
            foreach (PlannedTest test in plan.Tests)
            {
                PlannedTest[] atOnce =
                [
                    .. plan.Tests.Where(other =>
                        other.Start <= test.Start && test.Start < other.Start + other.Duration
                    ),
                ];
                Assert.Single(atOnce, other => other.Agent == test.Agent);
                Assert.All(given.Lab.Resources, resource =>
                    Assert.InRange(atOnce.Count(other => other.Id.Contains(resource.Name)), 0, resource.Capacity)
                );
                Assert.True(
                    !test.Id.Contains('p') || given.Lab.Agents.Single(agent => agent.Name == test.Agent).Tags.Length > 0
                );
                bool late =
                    given.Budget?.Share is null
                    && test.Start + test.Duration
                        > (given.Lab.Agents.Single(agent => agent.Name == test.Agent).Budget ?? given.Budget?.Time);
                Assert.True(
                    !late
                        || (
                            test.Id.Contains('!')
                            && plan.Warnings.Any(warning => warning.Contains("'always' do not fit"))
                        )
                );
                Assert.All(
                    given.Suite.Where(earlier => test.Id.EndsWith('f') && earlier.Id.Text.EndsWith('s')),
                    earlier =>
                        Assert.Contains(plan.Tests, other =>
                            other.Id == earlier.Id && other.Start + other.Duration <= test.Start
                        )
                );
            }

            Assert.InRange(
                plan.Tests.Where(test => test.Id.Contains('t')).DistinctBy(test => test.Agent).Count(),
                0,
                1
            );
        });

    [Fact]
    public void The_order_of_the_list_and_of_the_history_makes_no_difference() =>
        Labs.Holds(
            given =>
            {
                using HistoryStore forward = Store(given.Past);
                using HistoryStore backward = Store(given.Past.Reverse());
                Assert.Equal(
                    Make(given.Suite, given.Lab, forward, given.Budget)
                        .Tests.Select(test => (test.Id, test.Agent, test.Start)),
                    Make([.. given.Suite.Reverse()], given.Lab, backward, given.Budget)
                        .Tests.Select(test => (test.Id, test.Agent, test.Start))
                );
            },
            count: 60
        );

    [Fact]
    public void Always_and_new_tests_are_selected_before_one_that_failed()
    {
        using HistoryStore store = Store([
            new("always", Outcome.Passed, 10),
            new("failed", Outcome.Failed, 10),
            new("passed", Outcome.Passed, 10),
        ]);
        Lab lab = Lab.Plain with { Rules = [new Rule(new Wildcard("always"), Here) { Always = true }] };
        IEnumerable<string> Selected(string budget) =>
            Make([new("always"), new("failed"), new("new"), new("passed")], lab, store, Budget.Parse(budget))
                .Tests.Select(test => test.Id)
                .Order();
        Assert.Equal(["always"], Selected("1s"));
        Assert.Equal(["always", "new"], Selected("20s"));
        Assert.Equal(["always", "failed", "new"], Selected("75%"));
    }

    [Theory]
    [InlineData(0.5, 2)]
    [InlineData(60, 1)]
    public void A_likely_failure_gets_a_batch_of_its_own_only_if_starting_the_runner_is_cheap(
        double startup,
        int batches
    )
    {
        Attempt[] past =
        [
            .. Enumerable.Range(10, 40).Select(i => new Attempt($"t{i}", i == 33 ? Outcome.Failed : Outcome.Passed, 1)),
        ];
        using HistoryStore store = Store(past);
        store.Write(writer => writer.LearnCost("g", startup, pace: null));
        Plan plan = Make([.. past.Select(test => new ListedTest(test.Test, "g"))], Lab.Plain, store, null);
        Assert.Equal(
            (batches, "t33", 40 + (batches * startup)),
            (plan.Batches.Count, plan.Tests[0].Id, plan.Makespan.TotalSeconds)
        );
    }

    [Fact]
    public void A_framework_that_runs_tests_in_parallel_gets_more_of_them_for_the_budget()
    {
        Attempt[] past = [.. Enumerable.Range(10, 40).Select(i => new Attempt($"t{i}", Outcome.Passed, 1))];
        using HistoryStore store = Store(past);
        store.Write(writer => writer.LearnCost("g", startup: 2, pace: 0.25));
        Assert.Equal(
            32,
            Make(
                [.. past.Select(test => new ListedTest(test.Test, "g"))],
                Lab.Plain,
                store,
                Budget.Parse("10s")
            ).Tests.Count
        );
    }

    [Fact]
    public void Where_an_instrument_is_the_limit_other_tests_fill_the_agents()
    {
        Attempt[] past =
        [
            .. Enumerable
                .Range(10, 60)
                .Select(i => new Attempt(i < 30 ? $"m{i}" : $"x{i}", i < 30 ? Outcome.Failed : Outcome.Passed, 10)),
        ];
        using HistoryStore store = Store(past);
        var lab = new Lab(Lab.Workers(3), [new Resource("m")], [new Rule(new Wildcard("m*"), Here) { Uses = ["m"] }]);
        Plan plan = Make([.. past.Select(test => new ListedTest(test.Test))], lab, store, Budget.Parse("1m"));
        Assert.Equal(
            (6, 18, 60),
            (plan.Tests.Count(test => test.Id[0] == 'm'), plan.Tests.Count, plan.Makespan.TotalSeconds)
        );
    }

    [Theory]
    [InlineData(null, 4)]
    [InlineData("40s", 8)]
    public void Every_test_comes_to_visit_every_named_agent(string? budget, int cycles)
    {
        ListedTest[] suite = [.. Enumerable.Range(0, 12).Select(i => new ListedTest($"t{i}"))];
        using HistoryStore store = Store(suite.Select(test => new Attempt(test.Id, Outcome.Passed, 10)));
        Lab lab = new Lab([new Agent("a"), new Agent("b"), new Agent("c")], [], []) with { Named = true };
        var visited = new HashSet<(string, string)>();
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            Plan plan = Make(
                suite,
                budget is not null && cycle % 2 == 1 ? lab.Without(["b"]) : lab,
                store,
                budget is null ? null : Budget.Parse(budget)
            );
            store.Write(writer =>
                writer.Add(
                    new Cycle($"c{cycle}"),
                    plan.Tests.Select(test => new Attempt(test.Id, Outcome.Passed, 10) { Agent = test.Agent })
                )
            );
            visited.UnionWith(plan.Tests.Select(test => (test.Id, test.Agent)));
        }

        Assert.Equal(36, visited.Count);
    }

    [Fact]
    public void A_test_whose_agents_are_all_away_is_reported()
    {
        using HistoryStore store = HistoryStore.Empty();
        var lab = new Lab(
            [new Agent("a"), new Agent("b") { Tags = ["p"] }],
            [],
            [new Rule(new Wildcard("p"), Here) { Needs = ["p"] }]
        )
        {
            Named = true,
        };
        Plan plan = Make([new("p"), new("x")], lab.Without(["b"]), store, null);
        Assert.Equal(["p"], plan.LeftOut);
        Assert.Equal(["left out because every agent that suits them is unavailable: 'p'"], plan.Warnings);
    }

    [Fact]
    public void The_fewest_agents_for_a_deadline_are_found_or_the_bottleneck_is_named()
    {
        Attempt[] past = [.. Enumerable.Range(0, 25).Select(i => new Attempt($"t{i}", Outcome.Passed, 10))];
        using HistoryStore store = Store(past);
        var request = new PlanRequest([.. past.Select(test => new ListedTest(test.Test))], Lab.Plain);
        Assert.Equal(
            [25, 9, 5, 1],
            new[] { 15, 35, 50, 250 }.Select(seconds =>
                new FewestAgents(request, store, TimeSpan.FromSeconds(seconds)).Find().Lab.Agents.Count
            )
        );
        Assert.Contains(
            "the bottleneck is the length of",
            Assert
                .Throws<InputException>(() => new FewestAgents(request, store, TimeSpan.FromSeconds(9)).Find())
                .Message
        );
    }

    private static Plan Make(IReadOnlyList<ListedTest> suite, Lab lab, HistoryStore store, Budget? budget) =>
        CyclePlanner.Plan(new PlanRequest(suite, lab, budget), store);

    private static HistoryStore Store(IEnumerable<Attempt> attempts)
    {
        HistoryStore store = HistoryStore.Empty();
        store.Write(writer => writer.Add(new Cycle("1"), attempts));
        return store;
    }
}
