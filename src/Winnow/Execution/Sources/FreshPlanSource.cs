using Winnow.Execution.Postgres;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Sources;

/// <summary>A plain <c>run</c>, or <c>run --rest</c>: this machine makes a plan and drives all its agents.</summary>
internal sealed class FreshPlanSource(RunContext context) : IPlanSource
{
    public async Task<Work> PrepareAsync()
    {
        bool rest = context.Request.Rest;
        PlanRequest request = context.Request.Planning with { FailFast = context.Request.Options.FailFast };
        Cycle cycle = rest ? await context.Store.UseAsync(FindEarlierRun) : context.NewCycle(context.Request.Cycle);

        // It is opened first, so that if this run gets no further, --rest cannot mistake an earlier one for it.
        await context.OpenCycleAsync(cycle, request.Changes);
        request = request with { Suite = await context.ListAsync(request.Lab, request.Budget?.Time) };
        TestId[] failedEarlier = [];
        if (rest)
        {
            failedEarlier = await context.Store.UseAsync(history => FailedIn(cycle, history));
            request = request with { Done = await context.Store.UseAsync(history => history.Reported(cycle)) };
        }

        Plan plan = await context.Store.UseAsync(history => context.Plan(request, history));
        Workload workload = Workload.Of(plan);
        context.Observer.Starting(Headline(plan), "", workload.TestCount);
        return new OwnWork(cycle, workload, () => SavedPlan.Of(plan), plan.Suite) { FailedEarlier = failedEarlier };
    }

    private static string Headline(Plan plan)
    {
        if (plan.Spare.Count > 0)
        {
            return $"Running as many of {Wording.Count(plan.Candidates.Length, "test")} as fit the budget, "
                + $"on {Wording.Count(plan.Lab.Agents.Count, "agent")}; some have not been timed yet";
        }

        if (plan.Batches.Count > 0)
        {
            return $"Running {plan.Summary}";
        }

        return plan.Request.OnlyAffected ? "Nothing needs to run" : "Nothing is left to run";
    }

    private TestId[] FailedIn(Cycle cycle, HistoryStore history)
    {
        IEnumerable<IGrouping<TestId, Attempt>> tests = history
            .Cycle(cycle.Name)!
            .Attempts.GroupBy(attempt => attempt.Test);
        IEnumerable<TestId> failed = tests
            .Where(test => Tally.Of(test).Verdict == Verdict.Failed)
            .Select(test => test.Key);
        return [.. failed.Where(test => !context.Request.Planning.Lab.IsQuarantined(test))];
    }

    private Cycle FindEarlierRun(HistoryStore history)
    {
        string? name = context.Request.Cycle;
        if (history.FindRun(name) is not { } cycle)
        {
            string wanted = name is null ? "earlier run" : $"cycle {Wording.Quote(name)}";
            throw new InputException(
                $"there is no {wanted} to complete",
                "run without --rest, or name the earlier run's history with --store"
            );
        }

        if (
            history.Server is { } server
            && CycleStatus.Read(server, cycle.Name) is { Posted.Shared: true, IsOpen: true }
        )
        {
            throw new InputException(
                $"cycle {Wording.Quote(cycle.Name)} still has work on offer to its agents",
                "finish it with --cycle and --agent first"
            );
        }

        if (cycle.Commit is not null && context.Commit is not null && cycle.Commit != context.Commit)
        {
            context.Observer.Warn(
                $"the earlier run was at commit {cycle.Commit}; the tests it ran are not repeated at this one"
            );
        }

        return cycle;
    }
}
