using System.Collections.Concurrent;
using Winnow.Execution.Claims;
using Winnow.Execution.Queues;
using Winnow.Model;

namespace Winnow.Execution;

/// <summary>
/// Keeps this process's agents busy: each claims a batch from the queue, runs it with a <see cref="ClaimRun"/>,
/// completes the claim, and asks again.
/// </summary>
internal sealed class Executor(IWorkQueue queue, ClaimContext context)
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(50);

    private readonly ConcurrentDictionary<string, ClaimRun> _running = [];
    private readonly ConcurrentQueue<RunResult> _results = [];
    private readonly ConcurrentQueue<RunnerException> _queueFaults = [];

    /// <summary>Whether the queue could not be used any more, so that only this process's own work is known.</summary>
    public bool QueueFailed => !_queueFaults.IsEmpty;

    /// <summary>Works until the queue has no more, and gives the verdict on the cycle.</summary>
    /// <param name="agents">The agents that are here.</param>
    /// <param name="interrupt">Kills the running tests, and makes the agents leave.</param>
    public async Task<RunResult> RunAsync(IReadOnlyList<Agent> agents, CancellationToken interrupt)
    {
        long began = context.Clock.GetTimestamp();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interrupt);
        await using (new Ticker(ProgressInterval, context.Clock, () => ShowProgress(agents, began)))
        {
            await Task.WhenAll(agents.Select(agent => WorkOrStopAllAsync(agent, stop)));
        }

        RunResult own = RunResult.Join(_results) with
        {
            Interrupted = interrupt.IsCancellationRequested,
            Elapsed = context.Clock.GetElapsedTime(began),
        };
        if (!QueueFailed)
        {
            try
            {
                return await queue.VerdictAsync(own);
            }
            catch (InputException error)
            {
                _queueFaults.Enqueue(RunnerException.From(error));
            }
        }

        RunnerException[] faults = [.. _queueFaults.DistinctBy(fault => fault.Message)];
        return own with { Tests = [.. own.Ran], Problems = [.. own.Problems, .. faults] };
    }

    /// <summary>If one agent fails, the others would wait for ever for its work, so they are stopped too.</summary>
    private async Task WorkOrStopAllAsync(Agent agent, CancellationTokenSource stop)
    {
        try
        {
            await WorkAsync(agent, stop.Token);
        }
        catch (Exception error)
        {
            await stop.CancelAsync();
            if (error is not (InputException or RunnerException or IOException or UnauthorizedAccessException))
            {
                throw;
            }

            _queueFaults.Enqueue(RunnerException.From(error));
        }
    }

    private async Task WorkAsync(Agent agent, CancellationToken stop)
    {
        while (await queue.ClaimAsync(agent, stop) is { } claim)
        {
            var run = new ClaimRun(claim, agent, context, stop);
            _running[agent.Name] = run;
            RunResult result = claim.Settle(await run.RunAsync());
            _running.TryRemove(agent.Name, out _);
            _results.Enqueue(result);
            await claim.CompleteAsync(result);
        }
    }

    private Task ShowProgress(IReadOnlyList<Agent> agents, long began)
    {
        IEnumerable<AgentActivity?> activity = agents.Select(agent =>
            _running.GetValueOrDefault(agent.Name)?.Activity()
        );
        context.Observer.Tick(context.Clock.GetElapsedTime(began), [.. activity.OfType<AgentActivity>()]);
        return Task.CompletedTask;
    }
}
