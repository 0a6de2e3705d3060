using System.Collections.Concurrent;
using System.Diagnostics;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Pytest;

/// <summary>
/// pytest, with one long-lived process for each agent. Tests are collected once, and ids travel over a pipe, so a
/// selection of any size is exact and a further batch costs almost nothing.
/// </summary>
/// <param name="pytest">pytest, with the option that loads the plugin, and the user's arguments and variables.</param>
internal sealed class PytestRunner(Launch pytest) : IRunner
{
    private readonly WorkerStarter _starter = new(pytest);

    /// <summary>Each agent's process, by the agent's name.</summary>
    private readonly ConcurrentDictionary<string, PytestWorker> _workers = [];

    /// <summary>Every batch so far, in the order of their starts.</summary>
    private readonly ConcurrentQueue<BatchRelay> _batches = [];

    /// <summary>The process that listed the tests.</summary>
    private PytestWorker? _first;
    private ListedTest[] _suite = [];
    private HashSet<TestId> _ids = [];

    /// <summary>What the user should know of the arguments.</summary>
    public string? Warning { get; init; }

    public TimeSpan RestartCost { get; private set; }

    public bool KeepsProcess => true;

    public void Introduce(Lab here, bool isOneOfMany) => _starter.Introduce(here, isOneOfMany);

    public bool StartMapping(MapRecorder map)
    {
        _starter.Map = map;
        return true;
    }

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        long began = Stopwatch.GetTimestamp();
        _first = await StartWorkerAsync(agent, isFirst: true, cancel);
        RestartCost = Stopwatch.GetElapsedTime(began);

        WorkerListing listing = _first.Listing;
        _suite = listing.Suspects.Length == 0 ? listing.Tests : await ListAgainAsync(agent, listing, cancel);
        _ids = [.. _suite.Select(test => test.Id)];
        return _suite;
    }

    public async Task WarmUpAsync(Agent agent, CancellationToken cancel)
    {
        try
        {
            await StartWorkerAsync(agent, isFirst: false, cancel);
        }
        catch (RunnerException)
        {
            // Its first batch tries again, and reports the fault.
            await DiscardWorkerAsync(agent.Name);
        }
    }

    public async Task RunAsync(BatchRun batch)
    {
        if (Warning is not null)
        {
            batch.Notice(Warning);
        }

        try
        {
            BatchRelay relay = await RelayForAsync(batch);
            foreach (string plugin in relay.Worker.Listing.BypassedPlugins)
            {
                batch.Notice($"the pytest_runtestloop hook of {plugin} is not called, since winnow starts each test");
            }

            if (_starter.Map is not null && !relay.Worker.Listing.Maps)
            {
                batch.Notice("no test is mapped, which needs Python 3.8 or later, and no profiler");
            }

            BatchRelay[] earlier = [.. _batches.Where(other => other.Worker == relay.Worker)];
            batch.Earlier = earlier.SelectMany(other => other.Batch.Results()).Select(result => result.Test);
            _batches.Enqueue(relay);
            batch.Ready();
            await relay.Worker.RunAsync(relay);
        }
        catch
        {
            await DiscardWorkerAsync(batch.Agent.Name);
            throw;
        }
    }

    public async Task FinishAsync(CancellationToken cancel)
    {
        if (_batches.IsEmpty)
        {
            await Task.WhenAll(_workers.Keys.Select(agent => FinishWorkerAsync(agent, Ending.Early, cancel)));
            return;
        }

        var run = new WholeRun([.. _batches], _suite, _first!);
        Agent? lastAgent = await ChooseLastAsync(run, cancel);
        IEnumerable<string> others = _workers.Keys.Where(agent => agent != lastAgent?.Name);
        await Task.WhenAll(others.Select(agent => FinishWorkerAsync(agent, Ending.Early, cancel)));

        PytestWorker? last = lastAgent is null ? null : _workers[lastAgent.Name];
        if (last is not null)
        {
            await FinishWorkerAsync(lastAgent!.Name, run.EndingOf(last), cancel);
        }

        run.WriteReports(last);
        run.RequireSoundSessions(last);
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_workers.Values.Select(worker => worker.DisposeAsync().AsTask()));
        _starter.Dispose();
    }

    /// <summary>Finds the ids that other shards would not share, by collecting in a second process.</summary>
    private async Task<ListedTest[]> ListAgainAsync(Agent agent, WorkerListing first, CancellationToken cancel)
    {
        // An id may tell the time in whole seconds.
        TimeSpan restOfSecond = TimeSpan.FromSeconds(1) - TimeSpan.FromMilliseconds(DateTime.UtcNow.Millisecond);
        await Task.Delay(restOfSecond, cancel);
        await using PytestWorker second = await _starter.StartAsync(agent, isFirst: false);
        try
        {
            await second.ListAsync(cancel);
        }
        catch (RunnerException)
        {
            // The project allows one process at a time. Shards still refuse to run if their lists differ.
            return VolatileIds.Settle(first, first, DateTimeOffset.UtcNow);
        }

        await second.FinishAsync(Ending.Early, cancel);
        return VolatileIds.Settle(first, second.Listing, DateTimeOffset.UtcNow);
    }

    /// <summary>The agent whose process is to end last and report on the run, if there is one.</summary>
    private async Task<Agent?> ChooseLastAsync(WholeRun run, CancellationToken cancel)
    {
        BatchRelay? latest = _batches.LastOrDefault(relay => _workers.Values.Contains(relay.Worker));
        if (latest is not null)
        {
            return latest.Batch.Agent;
        }

        if (!run.MeasuresCoverage)
        {
            return null;
        }

        Agent agent = _batches.Last().Batch.Agent;
        await FinishWorkerAsync(agent.Name, Ending.Early, cancel);
        await StartWorkerAsync(agent, isFirst: false, cancel);
        return agent;
    }

    /// <summary>Gives the batch to the agent's worker if that can run it, or else to a new one.</summary>
    private async Task<BatchRelay> RelayForAsync(BatchRun batch)
    {
        if (_workers.TryGetValue(batch.Agent.Name, out PytestWorker? current))
        {
            RowMap rows = RowsOf(batch, current);
            if (current.CanRun(rows.Own, batch.Fresh))
            {
                return new BatchRelay(batch, rows, current);
            }
        }

        await FinishWorkerAsync(batch.Agent.Name, Ending.Early, batch.Kill);
        PytestWorker fresh = await StartWorkerAsync(batch.Agent, isFirst: false, batch.Kill);
        return new BatchRelay(batch, RowsOf(batch, fresh), fresh);
    }

    private RowMap RowsOf(BatchRun batch, PytestWorker worker)
    {
        IEnumerable<TestResult> results = _batches.SelectMany(relay => relay.Batch.Results());
        IEnumerable<TestId> failed = results.Where(result => result.Outcome == Outcome.Failed).Select(row => row.Test);
        return new RowMap(batch.Tests, _ids, worker.Listing, failed);
    }

    /// <summary>Returns once it has collected the tests.</summary>
    private async Task<PytestWorker> StartWorkerAsync(Agent agent, bool isFirst, CancellationToken cancel)
    {
        PytestWorker worker = await _starter.StartAsync(agent, isFirst);
        _workers[agent.Name] = worker;
        await worker.ListAsync(cancel);
        return worker;
    }

    /// <summary>Lets the agent's worker, if it has one, end in good order.</summary>
    private async Task FinishWorkerAsync(string agent, Ending ending, CancellationToken cancel)
    {
        if (!_workers.TryRemove(agent, out PytestWorker? worker))
        {
            return;
        }

        await using (worker)
        {
            await worker.FinishAsync(ending, cancel);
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
