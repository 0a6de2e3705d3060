using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Queues;

/// <summary>
/// Hands a cycle's batches to this process's agents, and takes their results to the history. The plan gives the order
/// and the first choice of agent. Whether a batch may start depends only on what is really running:
/// <list type="bullet">
/// <item>An agent gets only batches that it suits, one at a time, and its own before those of a busy agent.</item>
/// <item>A resource is never held by more batches than its capacity.</item>
/// <item>A batch waits until all that it must follow have ended, and a cohort stays on one agent.</item>
/// <item>Spare work comes last, and a batch that no time is left for is left out unless it must always run.</item>
/// </list>
/// </summary>
internal interface IWorkQueue : IAsyncDisposable
{
    /// <summary>Waits for the agent's next batch. Null once there will be none, or the agent is to stop.</summary>
    /// <remarks>All agents are told to stop at once. Each still asks until it gets null.</remarks>
    Task<IClaim?> ClaimAsync(Agent agent, CancellationToken stop);

    /// <summary>Once this process's agents have ended, accounts for every test of the cycle.</summary>
    /// <param name="own">What came of the batches that ran here.</param>
    Task<RunResult> VerdictAsync(RunResult own);

    /// <summary>Stores what is not in the history yet, and closes the cycle there.</summary>
    Task CloseCycleAsync(RunResult verdict);
}

/// <summary>An agent's right to run a batch and to hold its resources.</summary>
internal interface IClaim
{
    Batch Batch { get; }

    /// <summary>The agent's time when it got the batch.</summary>
    TimeBudget Budget { get; }

    /// <summary>False once the right is lost. The tests must then be killed, and their results mean nothing.</summary>
    bool IsHeld { get; }

    /// <summary>Whether the cycle is to start no more tests.</summary>
    bool IsHalted { get; }

    /// <summary>Has the cycle start no more tests, because one has failed.</summary>
    void Halt();

    /// <summary>
    /// Takes a result as it arrives, or a later state of it. It is stored within a second, if the store can be had.
    /// </summary>
    void Store(TestResult result);

    /// <summary>Says that the tests have ended, and gives their result as it counts.</summary>
    RunResult Settle(RunResult result);

    /// <summary>Hands in the settled result, and frees the agent and the resources.</summary>
    Task CompleteAsync(RunResult settled);
}
