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

    /// <summary>Whether a build comes before the listing.</summary>
    bool Builds => false;

    /// <summary>The runner that does the work for a listed test, where this one stands for several.</summary>
    IRunner RunnerOf(TestId test) => this;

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

    /// <summary>Builds the tests, where <see cref="Builds"/> says so. Comes first, once.</summary>
    /// <exception cref="RunnerException">The build failed.</exception>
    Task BuildAsync(Agent agent, CancellationToken cancel) => Task.CompletedTask;

    /// <summary>Lists every test. Comes once, after any build.</summary>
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

    /// <summary>Builds, and lists at least one test.</summary>
    sealed async Task<IReadOnlyList<ListedTest>> ListSomeAsync(
        Agent agent,
        Action<ListingStep> begin,
        CancellationToken cancel
    )
    {
        if (Builds)
        {
            begin(ListingStep.Building);
            await BuildAsync(agent, cancel);
        }

        begin(ListingStep.Listing);
        return RequireSome(await ListAsync(agent, cancel));
    }

    /// <summary>Refuses an empty list, on which any run would pass.</summary>
    static IReadOnlyList<ListedTest> RequireSome(IReadOnlyList<ListedTest> suite)
    {
        if (suite.Count == 0)
        {
            throw new RunnerException(
                "the runner listed no tests; check its settings in winnow.toml, and any arguments after --"
            );
        }

        return suite;
    }
}
