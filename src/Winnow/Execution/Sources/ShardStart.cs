using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Sources;

/// <summary>The last step of the sources that give a machine a fixed part of a plan.</summary>
internal static class ShardStart
{
    /// <param name="context">The run.</param>
    /// <param name="cycle">The cycle to open.</param>
    /// <param name="part">This machine's part.</param>
    /// <param name="suite">The tests that the runner listed.</param>
    /// <param name="results">The path of the file for <c>record</c>.</param>
    public static async Task<Work> BeginAsync(
        RunContext context,
        Cycle cycle,
        ShardPart part,
        IReadOnlyList<ListedTest> suite,
        string results
    )
    {
        SavedPlan plan = part.Plan;
        PlanRequest request = context.Request.Planning with { Suite = suite };
        RankedSuite ranked = await context.Store.UseAsync(store => RankedSuite.Of(request, store.WholeCycles()));
        Workload workload = part.ToWorkload(ranked, context.Request.Options.FailFast);
        await context.OpenCycleAsync(cycle, plan.Changes);

        Machine machine = context.Request.Machine;
        string who = machine.Shard is { } shard ? $"shard {shard}" : machine.Agent!;
        string headline = part.IsEmpty
            ? $"Nothing is planned for {who}"
            : $"Running {part.Tests.Length:N0} of {Wording.Count(plan.Tests.Length, "planned test")} as {who}";
        context.Observer.Starting(headline, $" (cycle {cycle.Name}, plan {plan.Fingerprint})", workload.TestCount);
        return new OwnWork(cycle, workload, () => plan, ranked)
        {
            Failing = plan.Failing,
            SpareElsewhere =
            [
                .. plan.Spare.Where(test => !part.Lab.AgentNames.Contains(test.Agent)).Select(test => test.Id),
            ],
            ShardFile = new ShardFile(results, cycle, part),
        };
    }
}
