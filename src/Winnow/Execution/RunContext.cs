using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Processes;
using Winnow.Replaying;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Execution;

/// <summary>What one run works with, and the steps that its plan sources have in common.</summary>
/// <param name="Request">What is asked for.</param>
/// <param name="Runner">The test tool.</param>
/// <param name="Store">The history.</param>
/// <param name="Head">What is checked out.</param>
/// <param name="Observer">Hears how it goes.</param>
/// <param name="Clock">The clock.</param>
/// <param name="Interrupt">The user's signal to stop.</param>
internal sealed record RunContext(
    RunRequest Request,
    IRunner Runner,
    StoreConnection Store,
    Head Head,
    IRunObserver Observer,
    TimeProvider Clock,
    CancellationToken Interrupt
) : IDisposable
{
    public string? Commit => Head.Commit;

    public static async Task<RunContext> OpenAsync(
        RunRequest request,
        IRunner runner,
        IRunObserver observer,
        TimeProvider clock,
        CancellationToken interrupt
    )
    {
        Task<Head> reading = GitHead.ReadWithEditsAsync(request.Root);
        StoreConnection store = await StoreConnection.OpenAsync(
            OpenStore,
            request.Timing,
            observer.Note,
            clock,
            interrupt
        );
        Head head = await reading;
        request = request with { Planning = request.Planning with { Head = () => head } };
        return new RunContext(request, runner, store, head, observer, clock, interrupt);

        // With no store there is nothing to complete, and none is left behind for the attempt.
        HistoryStore OpenStore() =>
            request.Rest ? HistoryStore.Open(request.Store) : HistoryStore.Create(request.Store, observer.Warn);
    }

    /// <summary>A cycle that starts now, at this commit.</summary>
    public Cycle NewCycle(string? name) =>
        Cycle.Begin(name, Head, Clock) with
        {
            IsNarrowed = Request.Planning.Narrowing.IsAny,
        };

    public Task OpenCycleAsync(Cycle cycle, IReadOnlyList<string> changes) =>
        Store.WriteAsync(writer => new CycleRecorder(writer, cycle).Open(changes));

    /// <summary>Lists on the first agent. Others whose clock will be watched get ready meanwhile.</summary>
    /// <param name="here">The lab with this machine's agents.</param>
    /// <param name="time">The time of an agent that has no budget of its own.</param>
    public async Task<IReadOnlyList<ListedTest>> ListAsync(Lab here, TimeSpan? time)
    {
        Runner.Introduce(here, Request.Machine.IsOneOfMany);
        Task<IReadOnlyList<ListedTest>> listing = Runner.ListSomeAsync(here.Agents[0], Observer.Listing, Interrupt);
        IEnumerable<Agent> timed = here.Agents.Skip(1).Where(agent => (agent.Budget ?? time) is not null);
        await Task.WhenAll([listing, .. timed.Select(agent => Runner.WarmUpAsync(agent, Interrupt))]);
        return Request.Planning.Narrowing.Apply(await listing, here);
    }

    /// <summary>The request with the budget that its confidence calls for, if it names one.</summary>
    public PlanRequest SettleBudget(PlanRequest request, HistoryStore history) =>
        Confidence.SettleBudget(request, history, Observer.Warn, Observer.Inform);

    /// <summary>Plans, and refuses a plan that would run nothing though there are tests.</summary>
    public Plan Plan(PlanRequest request, HistoryStore history)
    {
        request = request with { Impact = Runner.Completing(request.Impact) };
        Plan plan = CyclePlanner.Plan(SettleBudget(request, history), history);
        if (plan.Batches.Count == 0 && plan.Missed.Count > 0 && plan.Spare.Count == 0)
        {
            throw NothingCanRun(plan);
        }

        foreach (string warning in plan.Warnings)
        {
            Observer.Warn(warning);
        }

        if (plan.AffectedSummary is { } affected)
        {
            Observer.Inform(affected);
        }

        return plan;
    }

    public void Dispose() => Store.Dispose();

    private static InputException NothingCanRun(Plan plan)
    {
        List<Candidate> possible = plan.Missed.FindAll(test => test.Demand.Agents.Length > 0);
        if (possible.Count == 0)
        {
            return new InputException("every agent that suits the tests is unavailable", "make one available");
        }

        string budget = plan.Budget is null ? "the budget" : $"the budget of {plan.Budget}";
        TimeSpan shortest = Micros.ToTime(possible.Min(test => test.Cost(withStartup: true)));
        return new InputException(
            $"no test fits {budget}, and the shortest takes {Durations.Format(shortest)}",
            "raise the budget"
        );
    }
}
