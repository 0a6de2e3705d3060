using Winnow.History;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Tests.Planning;

/// <summary>What holds for every plan. <see cref="PlannerCase"/> says what the letters in an id mean.</summary>
public class PlannerLawTests
{
    /// <summary>Planning the cases is slow, so each plan is made once and put to every check.</summary>
    [Fact]
    public void A_plan_accounts_for_every_test_and_breaks_no_rule_or_budget() =>
        PlannerCase.Any.Holds(given =>
        {
            Plan plan = Make(given);

            AssertEveryTestIsPlannedOrLeftOut(given, plan);
            AssertOnlyABudgetLeavesTestsOut(given, plan);
            Assert.InRange(plan.LowerBound, TimeSpan.Zero, plan.Makespan);
            AssertOnlyAlwaysTestsAreLate(given, plan);
            AssertNothingIsOverbooked(given, plan);
            AssertTagsHold(given, plan);
            AssertOrderHolds(given, plan);
            AssertTogethernessHolds(plan);
        });

    [Fact]
    public void The_order_of_the_list_and_of_the_history_makes_no_difference()
    {
        static void ReversingChangesNothing(PlannerCase given)
        {
            PlannerCase reversed = given with { Suite = [.. given.Suite.Reverse()], Past = [.. given.Past.Reverse()] };

            var forward = Make(given).Tests.Select(test => (test.Id, test.Agent, test.Start));
            var backward = Make(reversed).Tests.Select(test => (test.Id, test.Agent, test.Start));

            Assert.Equal(forward, backward);
        }

        PlannerCase.Any.Holds(ReversingChangesNothing, count: 60);
    }

    private static Plan Make(PlannerCase given)
    {
        using HistoryStore store = HistoryStore.Empty();
        store.Write(writer => writer.Add(new Cycle("1"), given.Past));
        return CyclePlanner.Plan(new PlanRequest(given.Suite, given.Lab, given.Budget), store);
    }

    private static bool MustAlwaysRun(string id) => id.Contains('!');

    private static TimeSpan End(PlannedTest test) => test.Start + test.Duration;

    private static bool IsLate(PlannerCase given, PlannedTest test)
    {
        if (given.Budget?.Share is not null)
        {
            return false;
        }

        TimeSpan? limit = given.AgentOf(test).Budget ?? given.Budget?.Time;
        return limit is not null && End(test) > limit;
    }

    private static void AssertEveryTestIsPlannedOrLeftOut(PlannerCase given, Plan plan)
    {
        IEnumerable<string> listed = given.Suite.Select(test => test.Id.Text);
        IEnumerable<string> planned = plan.Tests.Select(test => test.Id);
        Assert.Equal(listed.Order(), planned.Concat(plan.LeftOut).Order());
    }

    private static void AssertOnlyABudgetLeavesTestsOut(PlannerCase given, Plan plan)
    {
        bool unlimited = given.Budget is null && given.Lab.Agents.All(agent => agent.Budget is null);
        Assert.DoesNotContain(plan.LeftOut, test => unlimited || MustAlwaysRun(test));
    }

    private static void AssertOnlyAlwaysTestsAreLate(PlannerCase given, Plan plan)
    {
        foreach (PlannedTest late in plan.Tests.Where(test => IsLate(given, test)))
        {
            Assert.True(MustAlwaysRun(late.Id), $"{late.Id} ends after the budget");
            Assert.Contains(plan.Warnings, warning => warning.Contains("'always' do not fit"));
        }
    }

    /// <summary>The load rises only when a test starts, so those are the moments to check.</summary>
    private static void AssertNothingIsOverbooked(PlannerCase given, Plan plan)
    {
        foreach (PlannedTest test in plan.Tests)
        {
            PlannedTest[] running =
            [
                .. plan.Tests.Where(other => other.Start <= test.Start && test.Start < End(other)),
            ];
            Assert.Single(running, other => other.Agent == test.Agent);
            foreach (Resource resource in given.Lab.Resources)
            {
                int holders = running.Count(other => other.Id.Contains(resource.Name));
                Assert.InRange(holders, 0, resource.Capacity);
            }
        }
    }

    private static void AssertTagsHold(PlannerCase given, Plan plan)
    {
        IEnumerable<PlannedTest> needingTag = plan.Tests.Where(test => test.Id.Contains('p'));
        Assert.All(needingTag, test => Assert.NotEmpty(given.AgentOf(test).Tags));
    }

    private static void AssertOrderHolds(PlannerCase given, Plan plan)
    {
        string[] predecessors = [.. given.Suite.Select(test => test.Id.Text).Where(id => id.EndsWith('s'))];
        foreach (PlannedTest follower in plan.Tests.Where(test => test.Id.EndsWith('f')))
        {
            foreach (string predecessor in predecessors)
            {
                Assert.Contains(plan.Tests, test => test.Id == predecessor && End(test) <= follower.Start);
            }
        }
    }

    private static void AssertTogethernessHolds(Plan plan)
    {
        IEnumerable<PlannedTest> together = plan.Tests.Where(test => test.Id.Contains('t'));
        int agents = together.DistinctBy(test => test.Agent).Count();
        Assert.InRange(agents, 0, 1);
    }
}
