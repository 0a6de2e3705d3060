using Winnow.Execution.Postgres;
using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Sources;

/// <summary>One way in which a run comes by its plan.</summary>
internal interface IPlanSource
{
    /// <summary>Lists the tests, settles the plan, opens its cycle, and says what is about to run.</summary>
    Task<Work> PrepareAsync();
}

/// <summary>What a process is to take part in.</summary>
/// <param name="Cycle">The cycle, which is open.</param>
/// <param name="Lab">The lab with this process's agents.</param>
/// <param name="Suite">The listed tests, and what the history knows of them.</param>
internal abstract record Work(Cycle Cycle, Lab Lab, RankedSuite Suite)
{
    /// <summary>About how many microseconds of work each agent has.</summary>
    public abstract long TimeOfAgent { get; }

    /// <summary>Whether a budget has left tests out, or the clock still may.</summary>
    public abstract bool HasBudget { get; }

    /// <summary>The left-out tests that other machines run if they have time, and account for.</summary>
    public HashSet<TestId> SpareElsewhere { get; init; } = [];

    /// <summary>The tests whose last result was a failure by the history of the machine that made the plan.</summary>
    public IReadOnlyList<TestId> Failing { get; init; } = [];

    /// <inheritdoc cref="RunResult.FailedEarlier"/>
    public IReadOnlyList<TestId> FailedEarlier { get; init; } = [];
}

/// <summary>Batches that are this process's alone.</summary>
/// <param name="Cycle">The cycle.</param>
/// <param name="Workload">The batches.</param>
/// <param name="Plan">Gives the plan that they are all or part of.</param>
/// <param name="Suite">The listed tests.</param>
internal sealed record OwnWork(Cycle Cycle, Workload Workload, Func<SavedPlan> Plan, RankedSuite Suite)
    : Work(Cycle, Workload.Lab, Suite)
{
    public override bool HasBudget =>
        Workload.Time is not null || Workload.LeftOut.Count > 0 || Lab.Agents.Any(agent => agent.Budget is not null);

    public override long TimeOfAgent => Workload.Batches.Sum(batch => batch.Duration) / Lab.Agents.Count;

    /// <summary>Where the results go for <c>record</c>, if this machine runs only a part of the plan.</summary>
    public ShardFile? ShardFile { get; init; }
}

/// <summary>Batches on a server, which other processes take from too.</summary>
internal sealed record SharedWork(PostedCycle Posted, Lab Lab, RankedSuite Suite) : Work(Posted.Cycle, Lab, Suite)
{
    public override bool HasBudget =>
        Posted.Time is not null
        || Posted.PlannedCount < Suite.Assessment.Count
        || Lab.Agents.Any(agent => agent.Budget is not null);

    public override long TimeOfAgent =>
        Posted.Time is { } time
            ? Micros.From(time)
            : Micros.From(Suite.Assessment.MeanDuration * Posted.PlannedCount / Posted.Agents.Length);
}
