using System.CommandLine;
using Winnow.Cli.Commands;
using Winnow.Cli.Output;
using Winnow.Execution;
using Winnow.Execution.Postgres;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Processes;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Cli.Run;

/// <summary>What one <c>run</c> works with, whichever way it comes by its plan: the runner, the store and the signals.</summary>
internal sealed class Session : IAsyncDisposable
{
    private readonly Interrupt _interrupt = new();
    private readonly ParseResult _parsed;
    private readonly RunOptions _options;
    private readonly CrewTiming _timing;
    private readonly IRunner _runner;
    private HistoryStore? _store;
    private Watchdog? _watchdog;
    private CrewView? _view;

    private Session(ParseResult parsed, Workspace workspace, RunOptions options, CrewTiming timing) =>
        (_parsed, Workspace, _options, _timing, _runner) = (
            parsed,
            workspace,
            options,
            timing,
            workspace.CreateRunner()
        );

    public Workspace Workspace { get; }

    public HistoryStore Store => _store!;

    /// <summary>Null unless the store is on a server.</summary>
    public Link? Link { get; private set; }

    public string? CycleName => _parsed.GetValue(CommonOptions.Cycle);

    public string? Commit { get; private set; }

    public static async Task<Session> StartAsync(
        ParseResult parsed,
        Workspace workspace,
        RunOptions options,
        CrewTiming timing,
        bool createStore
    )
    {
        var session = new Session(parsed, workspace, options, timing);
        try
        {
            await session.ConnectAsync(createStore);
            return session;
        }
        catch
        {
            await session.DisposeAsync();
            throw;
        }
    }

    /// <summary>Plans, and refuses a plan that would run nothing though there are tests.</summary>
    public static Plan Plan(PlanRequest request, HistoryStore store)
    {
        Plan plan = Planner.Plan(request, store);
        if (plan.Batches.Count == 0 && plan.Omitted.Count > 0 && plan.Spare.Count == 0)
        {
            throw plan.Omitted.FindAll(test => test.Demand.Agents.Length > 0) is [_, ..] possible
                ? new InputException(
                    $"no test fits the budget{(request.Budget is null ? "" : $" of {request.Budget}")}, and the shortest takes {Durations.Format(Micros.ToTime(possible.Min(test => test.Startup + test.Duration)))}",
                    "raise the budget"
                )
                : new InputException("every agent that suits the tests is unavailable", "make one available");
        }

        plan.Warnings.ToList().ForEach(Terminal.Warn);
        return plan;
    }

    /// <summary>Does work on the store that is safe to repeat, through an outage of its server.</summary>
    public T Persist<T>(Func<T> work) => Link is null ? work() : Link.Call(_ => work());

    public Task<PlanRequest> RequestAsync(HistoryStore history) =>
        PlanningOptions.ReadAsync(_parsed, Workspace, history);

    /// <summary>Lists on the first agent. Where the clock will be watched, the others get ready meanwhile.</summary>
    public async Task<IReadOnlyList<ListedTest>> ListAsync(Lab lab, bool timed)
    {
        Task<IReadOnlyList<ListedTest>> listing = Workspace.ListAsync(_runner, lab, _interrupt.Token);
        await Task.WhenAll([
            listing,
            .. lab
                .Agents.Skip(1)
                .Where(agent => timed || agent.Budget is not null)
                .Select(agent => _runner.WarmUpAsync(agent, _interrupt.Token)),
        ]);
        return await listing;
    }

    public Recorder Open(Cycle cycle, IReadOnlyList<string> changes) =>
        Persist(() => new Recorder(Store, cycle, changes));

    /// <summary>Runs work that is this process's alone, and records it. On a server its resources are locked there.</summary>
    public async Task<RunResult> CarryOutAsync(Cycle cycle, Recorder recorder, Agenda agenda, Func<SavedPlan> plan)
    {
        // The plan is put in order for the store while the tests run.
        Task<(SavedPlan Plan, StoredPlan Packed)> saving = Task.Run(() =>
            plan() is var saved ? (saved, saved.ToStore(pinned: false)) : default
        );
        void KeepPlan(HistoryWriter writer)
        {
            writer.AddPlan(cycle, saving.Result.Packed, []);
            writer.DropOldPlans();
        }

        int count = agenda.Batches.Concat(agenda.Spare).Sum(batch => batch.Tests.Length);
        if (Link is not null)
        {
            return await WorkAsync(Board.Keep(Link, cycle, agenda, KeepPlan), agenda.Lab, count);
        }

        using var progress = new RunProgress(count);
        RunResult result = await new Executor(_runner, agenda, _options, recorder, progress).RunAsync(_interrupt.Token);
        result = await result.ThenAsync(FinishRunnerAsync, progress);
        return await result.ThenAsync(
            () =>
                recorder.FinishAsync(writer =>
                {
                    KeepPlan(writer);
                    writer.AddOverrun(cycle, result.With(TestStatus.LeftOut).Except(agenda.LeftOut));
                    writer.AddOutputs(cycle, result.Outputs);
                    writer.AddUnrun(cycle, saving.Result.Plan.Suite.Except(result.Ran.Select(test => test.Id)));

                    // Costs bear on plans, so a store that lacks other shards' results must not learn them alone.
                    Recorder.LearnCosts(
                        writer,
                        writer.Arrived(cycle, agenda.Lab.Agents.Select(agent => agent.Name).ToHashSet().Contains)
                            ? result.Timings
                            : []
                    );
                }),
            progress
        );
    }

    /// <summary>Has the lab's agents take work from a board until its cycle ends.</summary>
    public async Task<RunResult> WorkAsync(Board board, Lab lab, int expectedTests)
    {
        using var lease = new Lease(_timing.Term, _watchdog);
        using var progress = new RunProgress(expectedTests);
        var crew = new Crew(Link!, board, Spool(), lease, _timing);
        RunResult own = await crew.WorkAsync(lab, _runner, _options, _view = new CrewView(progress), _interrupt.Token);
        RunResult result = crew.Close(own);
        if (result.Ran.Count() > own.Tests.Count)
        {
            progress.Note(
                own.Tests.Count > 0
                    ? $"{Wording.Count(own.Tests.Count, "test")} ran here; the result below is that of the whole cycle"
                    : "no test ran here, as other agents had taken them all; the result below is theirs. To run the tests again, give a new --cycle"
            );
        }

        return await result.ThenAsync(FinishRunnerAsync, progress);
    }

    public async ValueTask DisposeAsync()
    {
        _store?.Dispose();
        await _runner.DisposeAsync();
        await (_watchdog?.DisposeAsync() ?? ValueTask.CompletedTask);
        _interrupt.Dispose();
    }

    private Task FinishRunnerAsync() => _runner.FinishWithinAsync(_options.Timeout, _interrupt.Token);

    private Spool Spool() => new(Link!, Workspace.StateFolder, Note);

    private void Note(string message) => (_view is null ? Terminal.Warn : (Action<string>)_view.Note)(message);

    private async Task ConnectAsync(bool createStore)
    {
        _store = Link.Persist(
            () => createStore ? HistoryStore.Create(Workspace.StorePath) : HistoryStore.Open(Workspace.StorePath),
            _timing.Patience,
            Note,
            _interrupt.Token
        );
        Commit = await Git.HeadAsync(Workspace.Root);
        if (_store.Server is not null)
        {
            Link = new Link(_store, _timing.Patience, Note, _interrupt.Token);
            _watchdog = Watchdog.Start(Lease.Grace(_timing.Term));
            if (_watchdog is null && Workspace.Config.Lab.Resources.Count > 0)
            {
                Terminal.Warn(
                    "without Linux and bash, nothing stops a test when winnow itself is killed, and its resources may then be given to another"
                );
            }

            Spool().Flush();
        }
    }
}
