using Winnow.Execution.Claims;
using Winnow.Execution.Postgres;
using Winnow.Execution.Queues;
using Winnow.Execution.Sources;
using Winnow.History;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Execution;

/// <summary>The cycle that a run was part of, and the verdict.</summary>
internal sealed record FinishedRun(Cycle Cycle, RunResult Result);

/// <summary>
/// The path of every run: take a plan from a source, put its batches in a queue, have the executor work through them,
/// and close the cycle.
/// </summary>
internal sealed class RunPipeline(RunContext context, Watchdog? watchdog)
{
    /// <summary>A timer cannot wait much longer than this.</summary>
    private static readonly TimeSpan LongestTimeout = TimeSpan.FromDays(30);

    /// <summary>Runs tests as asked. Disposes the runner.</summary>
    /// <exception cref="InputException">The request cannot be met. No test has run.</exception>
    /// <exception cref="RunnerException">The tests could not be listed, or are not those of the plan.</exception>
    public static async Task<FinishedRun> RunAsync(
        RunRequest request,
        IRunner runner,
        IRunObserver observer,
        TimeProvider clock,
        CancellationToken interrupt
    )
    {
        // The watchdog outlives the runner, whose processes it is there to stop.
        await using Watchdog? watchdog = Watchdog.Start(Lease.Grace(request.Timing.Lease));
        await using (runner)
        {
            using RunContext context = await RunContext.OpenAsync(request, runner, observer, clock, interrupt);
            return await new RunPipeline(context, watchdog).RunAsync();
        }
    }

    private async Task<FinishedRun> RunAsync()
    {
        MapRecorder? recorder = StartMapping();
        await PrepareServerAsync();
        Work work = await ChooseSource().PrepareAsync();
        await using IWorkQueue queue = await OpenQueueAsync(work);

        RunLedger ledger = RepeatTimes.LedgerFor(work, context.Request);
        var claims = new ClaimContext(context.Runner, context.Request.Options, ledger, context.Observer, context.Clock);
        var executor = new Executor(queue, claims);
        RunResult result = await executor.RunAsync(work.Lab.Agents, context.Interrupt);
        result = result with
        {
            OnlyAffected = context.Request.Machine.Plan?.OnlyAffected ?? context.Request.Planning.OnlyAffected,
            NarrowedBy = context.Request.Planning.Narrowing.Words,
            FailedEarlier = work.FailedEarlier,
        };
        ImpactMap map = ImpactMap.Empty;
        result = await AfterAsync(result, async () =>
        {
            await FinishRunnerAsync();
            map = recorder?.Finish(result) ?? map;
        });
        result = result.Quarantining(work.Lab);
        result = LeftOutCauses.AddTo(result, context.Request.Planning.Lab, work.Suite);
        if (StandingFailures.LeftOutOf(result, work, ledger) is { } problem)
        {
            result = result.WithProblem(problem);
        }

        if (!executor.QueueFailed)
        {
            result = await AfterAsync(result, () => queue.CloseCycleAsync(result));
        }

        if (recorder is not null && !executor.QueueFailed)
        {
            result = await AfterAsync(result, () => StoreMapAsync(map, work.Cycle));
        }

        if (work is OwnWork { ShardFile: { } file })
        {
            file.Save(result, map, context);
        }

        return new FinishedRun(work.Cycle, result);
    }

    private MapRecorder? StartMapping()
    {
        if (!context.Request.Map)
        {
            return null;
        }

        var recorder = new MapRecorder(context.Request.Root, context.Clock.GetUtcNow());
        if (!context.Runner.StartMapping(recorder))
        {
            throw new InputException(
                "this runner cannot record what its tests use",
                "run without --map, and give a coverage file to 'winnow history import --map'"
            );
        }

        return recorder;
    }

    private async Task StoreMapAsync(ImpactMap map, Cycle cycle)
    {
        await context.Store.WriteAsync(writer => writer.AddMap(map, cycle.Name));
        context.Observer.Inform($"Mapped {Wording.Count(map.TestCount, "test")}.");
    }

    private async Task PrepareServerAsync()
    {
        if (!context.Store.IsServer)
        {
            return;
        }

        if (watchdog is null && context.Request.Planning.Lab.Resources.Count > 0)
        {
            context.Observer.Warn(
                "without Linux and bash, nothing stops a test when winnow itself is killed, "
                    + "and its resources may then be given to another"
            );
        }

        await NewSpool().FlushAsync();
    }

    private IPlanSource ChooseSource() =>
        context.Request.Machine switch
        {
            { Plan: { } plan } => new SavedPlanSource(context, plan),
            { IsOneOfMany: false } => new FreshPlanSource(context),
            { Shard: { } shard } when !context.Store.IsServer => new PinnedPlanSource(context, shard),
            _ => new SharedPlanSource(context),
        };

    /// <summary>On a server, even a lone process's work is queued there, so that its resources are locked.</summary>
    private async Task<IWorkQueue> OpenQueueAsync(Work work)
    {
        if (work is SharedWork shared)
        {
            return NewServerQueue(shared.Posted, shared, new InterimSink(context.Store, context.Clock));
        }

        var own = (OwnWork)work;
        if (!context.Store.IsServer)
        {
            return WithLocks(new MemoryQueue(own.Workload, NewRecorder(own), context.Clock), own.Workload.Lab);
        }

        PostedCycle posted = await CyclePoster.PostPrivateAsync(context.Store, own.Cycle, own.Workload);
        return NewServerQueue(posted, own, new HistorySink(NewRecorder(own)));
    }

    private IWorkQueue WithLocks(MemoryQueue queue, Lab lab)
    {
        if (lab.Resources.Count == 0)
        {
            return queue;
        }

        string folder = ResourceLocks.FolderFor(context.Store.Path);
        var locks = new ResourceLocks(folder, context.Observer.Note, context.Clock);
        return new LockingQueue(queue, lab, locks, context.Clock);
    }

    private LiveRecorder NewRecorder(OwnWork work) => new(context.Store, work.Cycle, work.Plan, context.Clock);

    private Spool NewSpool() => new(context.Store, context.Request.StateFolder, context.Observer.Note);

    private PostgresQueue NewServerQueue(PostedCycle posted, Work work, IResultSink sink)
    {
        var lease = new Lease(context.Request.Timing.Lease, context.Clock, within => watchdog?.Expect(within));
        var session = new ServerSession(
            context.Store,
            posted,
            lease,
            sink,
            NewSpool(),
            context.Observer.Note,
            context.Clock
        );
        return new PostgresQueue(session, work.Lab, work.Suite);
    }

    /// <summary>Lets the runner end in good order, but waits no longer than a test may take.</summary>
    private async Task FinishRunnerAsync()
    {
        TimeSpan limit = Timeout.InfiniteTimeSpan;
        if (context.Request.Options.Timeout is { } timeout && timeout < LongestTimeout)
        {
            limit = timeout + RunOptions.StartupPatience;
        }

        using var patience = new CancellationTokenSource(limit, context.Clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(patience.Token, context.Interrupt);
        try
        {
            await context.Runner.FinishAsync(either.Token);
        }
        catch (OperationCanceledException) when (!context.Interrupt.IsCancellationRequested)
        {
            throw new RunnerException(
                "the runner did not end after its last test; a test may have left a thread running"
            );
        }
    }

    /// <summary>The result after a closing step, whose failure makes it incomplete.</summary>
    private async Task<RunResult> AfterAsync(RunResult result, Func<Task> step)
    {
        try
        {
            await step();
            return result;
        }
        catch (Exception error) when (error is RunnerException or InputException)
        {
            RunnerException problem = RunnerException.From(error);
            context.Observer.Problem(problem);
            return result.WithProblem(problem);
        }
        catch (OperationCanceledException)
        {
            return result with { Interrupted = true };
        }
    }
}
