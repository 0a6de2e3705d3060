using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Sources;

/// <summary>
/// <c>run --shard</c> with no server: every shard makes the same plan from the same inputs, and pins it in its store.
/// A retried shard follows the pinned plan, whatever has been recorded since.
/// </summary>
internal sealed class PinnedPlanSource(RunContext context, Shard shard) : IPlanSource
{
    /// <summary>How much of a commit's id stands for a build that has none.</summary>
    private const int CommitDigits = 12;

    public async Task<Work> PrepareAsync()
    {
        PlanRequest request = context.Request.Planning;
        request = request with { Lab = shard.Widen(request.Lab) with { NoSharedLock = true } };
        string[] agents = shard.Take(request.Lab.AgentNames);
        string results = ShardFile.Clear(context.Request, agents[0]);
        request = request with { Suite = await context.ListAsync(request.Lab.Only(agents), request.Budget?.Time) };
        request = await context.Store.UseAsync(store => context.SettleBudget(request, store.WholeCycles()));

        Cycle cycle = context.NewCycle(context.Request.Cycle ?? CycleName(request));
        ShardPart part = await context.Store.UseAsync(store => PinOrFollow(request, cycle, store));
        return await ShardStart.BeginAsync(context, cycle, part, request.Suite, results);
    }

    /// <summary>
    /// A name that every shard of a build arrives at, and that another suite in the same build does not.
    /// </summary>
    private string CycleName(PlanRequest request)
    {
        string tests = PlanInputs.OfTests(request.Suite.Select(test => test.Id).Distinct());
        Digest inputs = new Digest().Add([tests, PlanInputs.OfLab(request.Lab), $"{request.Budget}"]);
        string build = Shard.BuildId() ?? context.Commit?[..CommitDigits] ?? "shards";
        return Shard.CycleName(build, inputs.Add(request.Lab.Agents.Count).ToString());
    }

    private ShardPart PinOrFollow(PlanRequest request, Cycle cycle, HistoryStore store)
    {
        if (SavedPlan.Kept(store, cycle.Name) is { } earlier)
        {
            if ((context.Request.Cycle ?? Shard.BuildId()) is null)
            {
                context.Observer.Inform($"With no --cycle this counts as part of {cycle.Name}, and follows its plan.");
            }

            return Follow(earlier, request, cycle);
        }

        // It is checked first, so that a plan that cannot be followed is not pinned.
        SavedPlan plan = SavedPlan.Of(context.Plan(request, store.WholeCycles()));
        ShardPart part = Follow(plan, request, cycle);
        bool pinned = store.Write(writer =>
            new CycleRecorder(writer, cycle).KeepPlan(plan.ToStore(pinned: true), plan.Agents)
        );

        // Another shard with the same store may have been quicker.
        return pinned ? part : Follow(SavedPlan.Kept(store, cycle.Name)!, request, cycle);
    }

    private ShardPart Follow(SavedPlan plan, PlanRequest request, Cycle cycle)
    {
        string[] agents = request.Lab.AgentNames;
        string name = Wording.Quote(cycle.Name);
        if (!plan.Agents.SequenceEqual(agents))
        {
            throw new RunnerException(
                $"the shards disagree about the count: cycle {name} is planned for "
                    + $"{Wording.Count(plan.Agents.Length, "agent")}, and this shard expects {agents.Length}; "
                    + "give all the same N, or start another --cycle"
            );
        }

        if (plan.Inputs?.Settings != PlanInputs.OfSettings(request))
        {
            context.Observer.Warn(
                $"cycle {name} was planned with other options, changed files or winnow.toml; "
                    + "this shard follows that plan"
            );
        }

        var part = new ShardPart(plan, shard.Take(agents), request.Lab);
        part.RequireFits(request.Suite);
        return part;
    }
}
