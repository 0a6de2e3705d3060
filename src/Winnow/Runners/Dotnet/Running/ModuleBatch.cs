using Winnow.Model;
using Winnow.Runners.Dotnet.Listing;

namespace Winnow.Runners.Dotnet.Running;

/// <summary>
/// The part of a batch that lies in one module. That is one start of its host, unless names have changed or the host
/// crashes. A host sends events late, so its last word does not show which test ended it: the suspects run apart.
/// </summary>
/// <param name="listed">The module.</param>
/// <param name="progress">Takes the results.</param>
/// <param name="host">Starts the host.</param>
internal sealed class ModuleBatch(ListedModule listed, BatchProgress progress, Func<ModuleRun, Task> host)
{
    private bool _hasRows;

    public ListedModule Listed => listed;

    /// <summary>The first fault of the host, which no test's result accounts for.</summary>
    public RunnerException? Problem { get; private set; }

    /// <summary>The test that ends the host even when it runs alone.</summary>
    public TestId? Culprit { get; private set; }

    private bool Stopped => progress.Batch.Stop.IsCancellationRequested;

    private List<TestId> Unfinished => progress.Unfinished(listed);

    public async Task RunAsync()
    {
        if (Stopped)
        {
            return;
        }

        List<TestId> tests = Unfinished;
        ModuleRun run = await StartAsync(tests);
        if (!run.Ended)
        {
            Culprit =
                tests.Count == 1 && run.LastRunning.Count == 1
                    ? tests[0]
                    : await FindCulpritAsync(run, tests.Count == 1);
            return;
        }

        List<TestId> renamed = Unfinished.FindAll(test => listed.Cases[test].Any(row => row.Generators.Length > 0));
        if (renamed.Count > 0 && !run.Whole && !Stopped)
        {
            await StartAsync(renamed, byMethod: true);
        }

        if (!Stopped)
        {
            GiveCause(
                Problem?.Message
                    ?? $"{listed.Module.Title} did not run all that it had listed of it; a name may have changed "
                        + "since, or an option of the project ended the run early"
            );
        }
    }

    private async Task<ModuleRun> StartAsync(List<TestId> tests, bool byMethod = false)
    {
        var run = new ModuleRun(listed, tests, progress) { ByMethod = byMethod };
        try
        {
            await host(run);
        }
        catch (RunnerException problem) when (!progress.Batch.Kill.IsCancellationRequested)
        {
            Problem ??= problem;
        }
        finally
        {
            run.Flush();
        }

        _hasRows |= run.Rows > 0;
        progress.Running(listed, []);
        return run;
    }

    private async Task<TestId?> FindCulpritAsync(ModuleRun crashed, bool wasAlone)
    {
        if (wasAlone)
        {
            return Unfinished.FirstOrDefault();
        }

        foreach (TestId suspect in crashed.LastRunning)
        {
            if (await SearchAsync([suspect]) is { } culprit)
            {
                return culprit;
            }
        }

        TestId? found = await SearchAsync(Unfinished);
        if (found is null || _hasRows || await AnotherRunsAsync(found))
        {
            return found;
        }

        GiveCause($"the test host for {listed.Module.Title} ends before any test has run");
        return null;
    }

    /// <summary>Runs tests by halves until one ends the host alone. The others get their results on the way.</summary>
    private async Task<TestId?> SearchAsync(IEnumerable<TestId> suspects)
    {
        List<TestId> tests = [.. suspects.Intersect(Unfinished)];
        foreach (TestId[] half in tests.Chunk(Math.Max(1, (tests.Count + 1) / 2)))
        {
            if (Stopped || (await StartAsync([.. half])).Ended)
            {
                continue;
            }

            TestId? culprit = half.Length == 1 ? half.Intersect(Unfinished).FirstOrDefault() : await SearchAsync(half);
            if (culprit is not null)
            {
                return culprit;
            }
        }

        return null;
    }

    /// <summary>Tells a test that ends the host from a set-up that does so for every test.</summary>
    private async Task<bool> AnotherRunsAsync(TestId suspect)
    {
        TestId? other = Unfinished.FindLast(test => test != suspect);
        return other is null || (await StartAsync([other])).Ended;
    }

    private void GiveCause(string cause)
    {
        List<TestId> unreported = Unfinished;
        unreported.ForEach(test => progress.Batch.Unreported(test, cause));
        if (unreported.Count > 0)
        {
            listed.Distrust();
        }
    }
}
