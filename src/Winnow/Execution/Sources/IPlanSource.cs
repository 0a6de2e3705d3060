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
internal abstract record Work(Cycle Cycle, Lab Lab);

/// <summary>Batches that are this process's alone.</summary>
/// <param name="Cycle">The cycle.</param>
/// <param name="Workload">The batches.</param>
/// <param name="Plan">Gives the plan that they are all or part of.</param>
internal sealed record OwnWork(Cycle Cycle, Workload Workload, Func<SavedPlan> Plan) : Work(Cycle, Workload.Lab)
{
    /// <summary>Where the results go for <c>record</c>, if this machine runs only a part of the plan.</summary>
    public ShardFile? ShardFile { get; init; }
}

/// <summary>Batches on a server, which other processes take from too.</summary>
internal sealed record SharedWork(PostedCycle Posted, Lab Lab) : Work(Posted.Cycle, Lab);
