using Winnow.Execution.Shards;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Sources;

/// <summary><c>run --plan</c>: this machine runs its fixed part of a plan that was saved to a file.</summary>
internal sealed class SavedPlanSource(RunContext context, SavedPlan plan) : IPlanSource
{
    public async Task<Work> PrepareAsync()
    {
        if (plan.Tests.Length + plan.Spare.Length == 0 && !plan.OnlyAffected)
        {
            throw new InputException("the plan runs no test on any agent", "raise its budget");
        }

        Machine machine = context.Request.Machine;
        string[] agents = machine.Shard?.Take(plan.Agents) ?? [machine.Agent!];
        var part = new ShardPart(plan, agents, context.Request.Planning.Lab);
        string results = ShardFile.Clear(context.Request, agents[0]);

        // A machine with nothing to run need not even build.
        IReadOnlyList<ListedTest> suite = [];
        if (!part.IsEmpty)
        {
            suite = await context.ListAsync(part.Lab, part.TimeLimit);
            part.RequireFits(suite);
        }

        string name = context.Request.Cycle ?? Shard.CycleName(Shard.BuildId() ?? "plan", plan.Fingerprint);
        return await ShardStart.BeginAsync(context, context.NewCycle(name), part, suite, results);
    }
}
