using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Maven;

/// <summary>
/// Maven with Surefire. It cannot list, so compiled classes are picked by name as it would pick them. An id is a class.
/// </summary>
internal sealed class MavenRunner(MavenSettings settings) : IRunner
{
    private readonly Scratch _scratch = new();
    private MavenSuite? _suite;

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        List<MavenModule> modules = MavenModule.FindAll(settings.Maven.Folder);
        if (settings.Include is null)
        {
            RefuseOwnSelections(modules);
        }

        await settings.Maven.With("-q", "test-compile").ReadAsync(agent, "the build", cancel);
        _suite = new MavenSuite(modules, settings);
        return [.. _suite.Tests.Select(test => new ListedTest(test, "maven"))];
    }

    public async Task RunAsync(BatchRun batch)
    {
        MavenSuite suite = _suite!;
        var run = new ToolRun(batch, "Maven", rowsOf: suite.CountOf);
        var output = new SurefireOutput(run, suite, batch.Tests);

        // -Dtest would filter out the tests of nested classes, and a file has no limit on its length.
        string selectionFile = _scratch.NewPath(".txt");
        await File.WriteAllLinesAsync(selectionFile, batch.Tests.Select(SourceFileOf));
        Launch maven = settings.Maven.With(
            "test",
            $"-Dsurefire.includesFile={selectionFile}",
            "-DfailIfNoTests=false",
            "-Dmaven.test.failure.ignore=true"
        );
        await run.RunAsync(maven, batch.Tests, output);
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return ValueTask.CompletedTask;
    }

    private static string SourceFileOf(TestId test) => $"{test.Text.Replace('.', '/')}.java";

    private void RefuseOwnSelections(List<MavenModule> modules)
    {
        if (modules.Find(module => module.PicksOwnClasses) is { } custom)
        {
            throw new InputException(
                Path.GetRelativePath(settings.Maven.Folder, custom.PomPath),
                "this changes which classes Surefire runs, which winnow cannot see",
                "say the same with 'include' under [maven] in winnow.toml"
            );
        }
    }
}
