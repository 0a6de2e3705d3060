using Winnow.Model;
using Winnow.Results;

namespace Winnow.History;

/// <summary>What is known of a cycle once a run's part in it is over.</summary>
/// <param name="Suite">All its tests, whether they ran or not.</param>
/// <param name="Overrun">The planned tests for which the time ran out.</param>
/// <param name="Outputs">What explains each failure.</param>
/// <param name="Timings">Where batches' time went, for those not recorded before.</param>
internal sealed record CycleEnding(
    IEnumerable<TestId> Suite,
    IEnumerable<TestId> Overrun,
    IEnumerable<KeyValuePair<TestId, string>> Outputs,
    IEnumerable<BatchTiming> Timings
)
{
    /// <summary>The tests whose outcome changed in their usual company.</summary>
    public IEnumerable<Dependence> Dependences { get; init; } = [];

    /// <summary>The agents whose results are here now; null for all.</summary>
    public IReadOnlyCollection<string>? Agents { get; init; }
}

/// <summary>
/// Opens a cycle in the history, appends to it and closes it, for a run, its shards and <c>record</c> alike. Each step
/// is part of the writer's transaction, and is safe to repeat.
/// </summary>
internal sealed class CycleRecorder(HistoryWriter writer, Cycle cycle)
{
    /// <summary>With fewer seconds of tests, delays in reporting would swamp a measurement of the pace.</summary>
    private const double LeastTestTimeForPace = 1;
    private const double LeastPace = 0.01;
    private const double MostPace = 10;

    /// <summary>Makes it the cycle that <c>run --rest</c> completes.</summary>
    public void Open(IEnumerable<string> changes)
    {
        writer.BeginRun(cycle);
        AddChanges(changes);

        // Were the run killed before it closed the cycle, every other test would count as passed over.
        if (cycle.IsNarrowed)
        {
            writer.MarkListed(cycle);
        }
    }

    public void AddChanges(IEnumerable<string> changes) => writer.AddChanges(cycle, changes);

    /// <summary>Keeps its plan, unless it has one. Returns whether this one was kept.</summary>
    /// <param name="plan">The plan.</param>
    /// <param name="awaited">Agents without whose results the cycle is not whole.</param>
    public bool KeepPlan(PlanBlob plan, params IEnumerable<string> awaited)
    {
        bool kept = writer.AddPlan(cycle, plan, awaited);
        writer.DropOldPlans(now: cycle.Time);
        return kept;
    }

    /// <summary>Stores a run's attempts, in place of earlier states of them. Returns whether any was news.</summary>
    public bool Append(IEnumerable<Attempt> attempts) => writer.AddOrUpdate(cycle, attempts) > 0;

    /// <summary>Takes back attempts that were appended and turn out not to count.</summary>
    public void Withdraw(IEnumerable<Attempt> attempts) => writer.Remove(cycle, attempts);

    /// <inheritdoc cref="HistoryWriter.Record"/>
    public bool Append(Report report, bool cycleWasNamed, string? agent) =>
        writer.Record(report, cycle, cycleWasNamed, agent);

    /// <summary>Says what became of the tests with no result. The attempts must have been appended first.</summary>
    public void Close(CycleEnding ending)
    {
        writer.AddUnrun(cycle, ending.Suite);
        writer.AddOverrun(cycle, ending.Overrun);
        writer.AddOutputs(cycle, ending.Outputs);
        writer.AddDependences(cycle, ending.Dependences);
        bool whole = writer.Arrived(cycle, agent => ending.Agents?.Contains(agent) ?? true);

        // Costs bear on plans, so a store that lacks other shards' results must not learn them alone.
        if (!whole)
        {
            return;
        }

        foreach (IGrouping<string, BatchTiming> batches in ending.Timings.GroupBy(batch => batch.Group))
        {
            LearnCost(batches.Key, [.. batches]);
        }
    }

    /// <summary>
    /// Time between tests that the pace does not explain, such as a slow fixture of quick tests, counts as start-up.
    /// </summary>
    private static double Startup(BatchTiming batch, double? pace)
    {
        if (pace is not (null or MostPace))
        {
            return batch.Startup;
        }

        double unexplained = batch.Busy - (batch.TestTime * (pace ?? 1));
        return batch.Startup + Math.Max(0, unexplained);
    }

    private void LearnCost(string group, BatchTiming[] batches)
    {
        double testTime = batches.Sum(batch => batch.TestTime);
        double busy = batches.Sum(batch => batch.Busy);
        double? pace = testTime < LeastTestTimeForPace ? null : Math.Clamp(busy / testTime, LeastPace, MostPace);
        double[] startups = [.. batches.Select(batch => Startup(batch, pace)).Order()];
        double median = startups[(startups.Length - 1) / 2];
        writer.LearnCost(group, median, pace);
    }
}
