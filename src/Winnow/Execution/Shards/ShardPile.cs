using Winnow.History;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Shards;

/// <summary>The shards' results among the files given to <c>record</c>.</summary>
internal sealed class ShardPile(Action<string> warn)
{
    private readonly Dictionary<string, SavedPlan> _plans = [];

    public List<ShardResults> All { get; } = [];

    /// <summary>Takes the file if it is a shard's.</summary>
    public bool TryAdd(string path)
    {
        bool ours = ShardResults.IsOne(path);
        All.AddRange(ours ? [ShardResults.Read(path, _plans, warn)] : []);
        return ours;
    }

    /// <summary>Stores the results, and pins the plan so that a retried shard follows it. Gives the attempts of each file that had new ones.</summary>
    public List<List<Attempt>> Record(HistoryWriter writer, SavedPlan? agreed)
    {
        var fresh = new List<ShardResults>();
        foreach (
            IGrouping<string, ShardResults> shards in All.OrderBy(shard => shard.Ended)
                .GroupBy(shard => shard.Cycle.Name)
        )
        {
            (Cycle cycle, string? wanted) = (shards.MinBy(shard => shard.Cycle.Time)!.Cycle, agreed?.Fingerprint);
            SavedPlan plan = shards
                .Select(shard => shard.Plan)
                .Distinct()
                .FirstOrDefault(each => each.Fingerprint == wanted)
                ?? shards.First().Plan;
            writer.BeginRun(cycle);
            writer.AddChanges(cycle, plan.Changes);
            fresh.AddRange(shards.Where(shard => writer.AddNew(cycle, [.. shard.Result.Attempts], listed: true) > 0));
            writer.AddUnrun(
                cycle,
                plan.Suite.Except(shards.SelectMany(shard => shard.Result.Attempts).Select(attempt => attempt.Test))
            );
            writer.AddPlan(cycle, plan.ToStore(pinned: true), []);
            writer.AddOverrun(cycle, shards.SelectMany(shard => shard.Result.With(TestStatus.LeftOut)));
            writer.AddOutputs(cycle, shards.SelectMany(shard => shard.Result.Outputs));
            writer.Arrived(cycle, _ => true);
            writer.DropOldPlans();
        }

        Recorder.LearnCosts(writer, fresh.SelectMany(shard => shard.Result.Timings));
        return fresh.ConvertAll(shard => shard.Result.Attempts.ToList());
    }
}
