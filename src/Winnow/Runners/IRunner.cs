using Winnow.Impact;
using Winnow.Impact.Map;
using Winnow.Model;

namespace Winnow.Runners;

/// <summary>A way to list tests and to run exactly some of them. Disposing it kills whatever it left running.</summary>
internal interface IRunner : IAsyncDisposable
{
    /// <summary>
    /// What a <see cref="BatchRun.Fresh"/> batch costs on top of a usual one. It is known after the listing.
    /// </summary>
    TimeSpan RestartCost => TimeSpan.Zero;

    /// <summary>Whether an agent's batches share a process, unless one is <see cref="BatchRun.Fresh"/>.</summary>
    bool KeepsProcess => false;

    /// <summary>Hears who takes part in a run, before the listing. A mere listing has no such call.</summary>
    /// <param name="here">The lab with this process's agents. Those of other shards are absent from it.</param>
    /// <param name="isOneOfMany">Whether other processes of winnow run other parts of the same plan.</param>
    void Introduce(Lab here, bool isOneOfMany) { }

    /// <summary>
    /// Asks it, before the listing, to record what each test uses. All must be recorded when <see cref="FinishAsync"/>
    /// returns, and a test of which it is unsure is better left out.
    /// </summary>
    /// <returns>Whether it can.</returns>
    bool StartMapping(MapRecorder map) => false;

    /// <summary>
    /// The compiled code that its maps speak of, as the listing has built it. It may be called after disposal.
    /// </summary>
    IReadOnlyList<CompiledCode> ReadCompiledCode() => [];

    /// <summary>Builds if need be, and lists every test. Comes first, once.</summary>
    /// <exception cref="RunnerException">The list could not be had whole.</exception>
    Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel);

    /// <summary>
    /// Does what another agent must do once before its first batch, so that its budget does not pay. It may overlap the
    /// listing.
    /// </summary>
    Task WarmUpAsync(Agent agent, CancellationToken cancel) => Task.CompletedTask;

    /// <summary>Runs a batch, reporting to it as tests start and end. Different agents' batches overlap.</summary>
    /// <exception cref="RunnerException">The runner crashed, or failed for a reason other than a test.</exception>
    Task RunAsync(BatchRun batch);

    /// <summary>Lets processes that outlive a batch end in good order.</summary>
    /// <exception cref="RunnerException">One of them failed as it ended.</exception>
    Task FinishAsync(CancellationToken cancel) => Task.CompletedTask;

    /// <summary>The change with the code that the listing has built.</summary>
    sealed ImpactRequest? Completing(ImpactRequest? change) =>
        change is null ? null : change with { ReadCompiled = ReadCompiledCode };

    /// <summary>Lists, and refuses an empty list, on which any run would pass.</summary>
    sealed async Task<IReadOnlyList<ListedTest>> ListSomeAsync(Agent agent, CancellationToken cancel)
    {
        IReadOnlyList<ListedTest> suite = await ListAsync(agent, cancel);
        if (suite.Count == 0)
        {
            throw new RunnerException("the runner listed no tests; check its settings in winnow.toml");
        }

        return suite;
    }
}
