using System.Collections.Concurrent;
using System.Diagnostics;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Pytest;

/// <summary>
/// pytest, with one long-lived process for each agent. Tests are collected once, and ids travel over a pipe, so a
/// selection of any size is exact and a further batch costs almost nothing.
/// </summary>
/// <param name="pytest">pytest, with the option that loads the plugin and the user's arguments.</param>
internal sealed class PytestRunner(Launch pytest) : IRunner
{
    private const string SearchPathVariable = "PYTHONPATH";
    private const string HashSeedVariable = "PYTHONHASHSEED";

    /// <summary>A constant, so that sets have the same order on every shard.</summary>
    private const string HashSeed = "1";

    private readonly Scratch _scratch = new();

    /// <summary>Each agent's process, by the agent's name.</summary>
    private readonly ConcurrentDictionary<string, PytestWorker> _workers = [];

    /// <summary>The first failure of a worker as it ended, which is thrown when the run finishes.</summary>
    private RunnerException? _failureAtEnd;

    public TimeSpan RestartCost { get; private set; }

    private string PluginFolder => field ??= UnpackPlugin();

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        long began = Stopwatch.GetTimestamp();
        PytestWorker worker = StartWorker(agent);
        ListedTest[] tests = await worker.ListAsync(cancel);
        RestartCost = Stopwatch.GetElapsedTime(began);
        return tests;
    }

    public async Task WarmUpAsync(Agent agent, CancellationToken cancel)
    {
        try
        {
            PytestWorker worker = StartWorker(agent);
            await worker.ListAsync(cancel);
        }
        catch (RunnerException) when (_workers.ContainsKey(agent.Name))
        {
            // Its first batch tries again, and reports the fault.
            await DiscardWorkerAsync(agent.Name);
        }
    }

    public async Task RunAsync(BatchRun batch)
    {
        try
        {
            PytestWorker worker = await WorkerForAsync(batch);
            batch.Ready();
            await worker.RunAsync(batch);
        }
        catch
        {
            await DiscardWorkerAsync(batch.Agent.Name);
            throw;
        }
    }

    public async Task FinishAsync(CancellationToken cancel)
    {
        await Task.WhenAll(_workers.Keys.Select(agent => FinishWorkerAsync(agent, cancel)));
        if (_failureAtEnd is not null)
        {
            throw _failureAtEnd;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_workers.Values.Select(worker => worker.DisposeAsync().AsTask()));
        _scratch.Dispose();
    }

    private static string? Inherited(Agent agent, string variable) =>
        agent.Environment.GetValueOrDefault(variable) ?? Environment.GetEnvironmentVariable(variable);

    private string UnpackPlugin()
    {
        _scratch.Unpack($"{PytestWorker.PluginModule}.py");
        return _scratch.Folder;
    }

    /// <summary>The agent's worker if that can run the batch, or else a new one that has collected the tests.</summary>
    private async Task<PytestWorker> WorkerForAsync(BatchRun batch)
    {
        if (_workers.TryGetValue(batch.Agent.Name, out PytestWorker? current) && current.CanRun(batch))
        {
            return current;
        }

        await FinishWorkerAsync(batch.Agent.Name, batch.Kill);
        PytestWorker fresh = StartWorker(batch.Agent);
        await fresh.ListAsync(batch.Kill);
        return fresh;
    }

    private PytestWorker StartWorker(Agent agent)
    {
        Dictionary<string, string> variables = Launch.Variables(agent);
        variables[SearchPathVariable] = SearchPathWithPlugin(agent);
        if (Inherited(agent, HashSeedVariable) is null or "" or "random")
        {
            variables[HashSeedVariable] = HashSeed;
        }

        var worker = new PytestWorker(pytest with { Environment = variables }, _scratch.NewPath(".stop"));
        _workers[agent.Name] = worker;
        return worker;
    }

    private string SearchPathWithPlugin(Agent agent)
    {
        string? inherited = Inherited(agent, SearchPathVariable);
        return string.IsNullOrEmpty(inherited) ? PluginFolder : $"{inherited}{Path.PathSeparator}{PluginFolder}";
    }

    /// <summary>Lets the agent's worker, if it has one, end in good order.</summary>
    private async Task FinishWorkerAsync(string agent, CancellationToken cancel)
    {
        if (!_workers.TryRemove(agent, out PytestWorker? worker))
        {
            return;
        }

        try
        {
            await worker.FinishAsync(cancel);
        }
        catch (RunnerException error)
        {
            _failureAtEnd ??= error;
        }
        finally
        {
            await worker.DisposeAsync();
        }
    }

    /// <summary>Stops the agent's worker, if it has one, without asking how it ended.</summary>
    private async Task DiscardWorkerAsync(string agent)
    {
        if (_workers.TryRemove(agent, out PytestWorker? worker))
        {
            await worker.DisposeAsync();
        }
    }
}
