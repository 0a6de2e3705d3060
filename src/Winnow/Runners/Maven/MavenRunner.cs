using System.Xml.Linq;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Maven;

/// <summary>
/// Maven with Surefire. It cannot list, so compiled classes are picked by name as it would pick them. An id is a class.
/// A selection is made by excluding the other classes, which leaves the POM's own includes and excludes in force.
/// </summary>
internal sealed class MavenRunner(MavenSettings settings) : IRunner
{
    private static readonly string[] SkipProperties = ["skipTests", "maven.test.skip", "maven.test.skip.exec"];

    /// <summary>Two JVMs have to start before the first test.</summary>
    private static readonly TimeSpan LeastStartup = TimeSpan.FromSeconds(3);

    private readonly Scratch _scratch = new();
    private MavenSuite? _suite;
    private bool _checksCoverage;

    public bool Builds => true;

    private MavenSuite Suite => _suite!;

    public async Task BuildAsync(Agent agent, CancellationToken cancel)
    {
        var options = new MavenOptions(settings.Maven);
        List<MavenModule> poms = MavenModule.FindAll(settings.Maven.Folder);
        List<SurefireSettings> modules = poms.ConvertAll(module => new SurefireSettings(module, options));
        RefuseSkipping(options);
        RefuseForeignClasses(modules);

        await settings.Maven.With("-q", "test-compile").ReadAsync(agent, "the build", cancel);
        _suite = new MavenSuite(modules, settings, options);
        _checksCoverage = poms.Exists(module => ChecksCoverage(module, options));
    }

    public Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel) =>
        Task.FromResult<IReadOnlyList<ListedTest>>([.. Suite.Listed(judgedAsWhole: _checksCoverage)]);

    public async Task RunAsync(BatchRun batch)
    {
        if (Failsafe.Warning(Suite.IntegrationTests) is { } warning)
        {
            batch.Notice(warning);
        }

        var run = new ToolRun(batch, "Maven");
        foreach (TestId[] tests in StartsOf(batch))
        {
            // Later modules are to be tested too.
            Launch maven = settings.Maven.With([
                "test",
                "-Dmaven.test.failure.ignore=true",
                .. Selection(tests, batch),
            ]);
            await run.RunAsync(maven, tests, new SurefireOutput(run, Suite, tests));
        }
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return ValueTask.CompletedTask;
    }

    /// <summary>JaCoCo's check belongs to a later phase, unless the POM moves it.</summary>
    private static bool ChecksCoverage(MavenModule module, MavenOptions options) =>
        new PluginSettings(module, options, "jacoco-maven-plugin")
            .Elements.Descendants("execution")
            .Where(execution => execution.Element("phase")?.Value.Trim() == "test")
            .Descendants("goal")
            .Any(goal => goal.Value.Trim() == "check");

    private IEnumerable<TestId[]> StartsOf(BatchRun batch)
    {
        if (batch.HoldsResources && Suite.Modules.Exists(module => module.RunsInParallel))
        {
            return batch.Tests.GroupBy(Suite.UnitOf, (_, unit) => unit.ToArray());
        }

        return new ShortStarts(batch, Suite.UnitOf) { LeastStartup = LeastStartup }.Cut();
    }

    /// <summary>
    /// No arguments for the whole suite. -Dtest would override the POM's excludes and filter out the tests of nested
    /// classes, and a file has no limit on its length.
    /// </summary>
    private List<string> Selection(TestId[] tests, BatchRun batch)
    {
        List<string> arguments = [];
        List<TestId> others = Suite.Besides(tests);
        bool cannotExclude = others.Count > 0 && Suite.Modules.Exists(module => module.FixesExcludesFile);
        if (settings.Include is not null || cannotExclude)
        {
            IEnumerable<string> sources = tests.Select(test => $"{test.Text.Replace('.', '/')}.java");
            arguments.Add($"-D{SurefireSettings.IncludesFileProperty}={Save(sources)}");
        }

        if (others.Count == 0)
        {
            return arguments;
        }

        List<string> excludes = [ClassPattern.Exactly(others.Select(test => test.Text))];
        excludes.AddRange(
            Suite
                .Modules.Where(module => !module.FixesExcludesFile)
                .SelectMany(module => module.ExcludesFileLines)
                .Distinct()
        );
        if (!Suite.Modules.Exists(module => module.HasExcludes))
        {
            excludes.Add(SurefireSettings.NestedClasses);
        }

        arguments.AddRange($"-D{SurefireSettings.ExcludesFileProperty}={Save(excludes)}", "-DfailIfNoTests=false");
        if (_checksCoverage && Suite.Tests.Except(tests).Any())
        {
            arguments.Add("-Djacoco.haltOnFailure=false");
            batch.Notice("JaCoCo's check is off where Maven runs only some of the tests");
        }

        return arguments;
    }

    private string Save(IEnumerable<string> lines)
    {
        string file = _scratch.NewPath(".txt");
        File.WriteAllLines(file, lines);
        return file;
    }

    private void RefuseSkipping(MavenOptions options)
    {
        if (SkipProperties.FirstOrDefault(name => options.Property(name) == "true") is { } property)
        {
            throw settings.Maven.Error(
                $"-D{property} keeps Maven from running any test",
                $"remove it from the arguments or .mvn/maven.config, or add -D{property}=false to 'args'"
            );
        }
    }

    private void RefuseForeignClasses(List<SurefireSettings> modules)
    {
        if (settings.Include is null && modules.Find(module => module.HasForeignClasses) is { } custom)
        {
            throw new InputException(
                Path.GetRelativePath(settings.Maven.Folder, custom.Module.PomPath),
                "this changes which classes Surefire runs, which winnow cannot see",
                "say the same with 'include' under [maven] in winnow.toml"
            );
        }
    }
}
