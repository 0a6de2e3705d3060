using Winnow.Runners.Maven;
using Winnow.Runners.Node;

namespace Winnow.Runners.Survey;

/// <summary>
/// Reasons to think that a suite is no part of a project's usual tests. Running it could fail a sound build.
/// </summary>
/// <param name="root">The project's folder.</param>
/// <param name="all">Every suite that was seen, and the runner at the top.</param>
internal sealed class SuiteDoubts(string root, ChosenSuite[] all)
{
    public static readonly string[] BuiltByCMake = ["ctest", "googletest"];

    private static readonly string[] RunTestFiles = [ToolCall.Jest, ToolCall.Vitest];

    /// <summary>Folders whose projects are there to be read, or timed.</summary>
    private static readonly string[] Showcases =
    [
        "bench",
        "benches",
        "benchmark",
        "benchmarks",
        "demo",
        "demos",
        "doc",
        "docs",
        "example",
        "examples",
        "playground",
        "sample",
        "samples",
        "website",
    ];

    /// <summary>In words that follow "because"; null if there is no doubt.</summary>
    public string? Of(ChosenSuite suite)
    {
        if (suite.Folder.Split('/').Intersect(Showcases, StringComparer.OrdinalIgnoreCase).Any())
        {
            return "they seem to belong to an example, a benchmark or the documentation";
        }

        if (Array.Find(all, other => other.Folder == suite.Folder && IsPreferred(other.Runner, suite)) is { } rival)
        {
            return $"{rival.Runner.Name} may run the same tests";
        }

        return OfItsRunner(suite) ?? OfNesting(suite);
    }

    private static bool HasRustTests(string folder) =>
        OwnFiles
            .In(folder)
            .Exists(file =>
                Path.GetExtension(file) == ".rs"
                && SuiteSign.Holds(Path.Join(folder, file), "#[test]", "::test", "/// ```")
            );

    private static bool HasJavaTests(string folder) =>
        MavenModule.FindAll(folder).Exists(module => Directory.Exists(Path.Join(module.Folder, "src", "test")));

    private string FolderOf(ChosenSuite suite) => Path.Join(root, suite.Folder);

    private string? OfItsRunner(ChosenSuite suite)
    {
        const string NoTests = "their project seems to have no test";
        string folder = FolderOf(suite);
        string runner = suite.Runner.Name;
        return runner switch
        {
            ToolCall.Jest or ToolCall.Vitest when !NodeSuites.IsStartedIn(folder, runner) =>
                "no script of their package starts them",
            ToolCall.Playwright when !IsMainTool(suite) => "'npm test' does not start them",
            "googletest" => "their programs have to be built and named first",
            "cargo" when !HasRustTests(folder) => NoTests,
            "maven" when !HasJavaTests(folder) => NoTests,
            _ => null,
        };
    }

    /// <summary>
    /// Beside other tests of its package, Playwright's need browsers and are mostly a step of their own.
    /// </summary>
    private bool IsMainTool(ChosenSuite playwright)
    {
        string folder = FolderOf(playwright);
        bool isAlone = NodeSuites.In(root, playwright.Folder).All(suite => suite.Tool == ToolCall.Playwright);
        bool isSetUp =
            NodeSuites.IsStartedIn(folder, ToolCall.Playwright)
            || Directory.EnumerateFiles(folder, "playwright.config.*").Any();
        return playwright.Runner.IsUsual(folder) || (isAlone && isSetUp);
    }

    private string? OfNesting(ChosenSuite suite)
    {
        string runner = suite.Runner.Name;
        var inner = new Suite(runner, suite.Folder);
        ChosenSuite[] above = Array.FindAll(all, outer => outer.Runner == suite.Runner && inner.IsBelow(outer.Folder));
        if (above.Length > 0 && runner is "cargo")
        {
            return "their package is not in the workspace above it";
        }

        // These tools look for tests in every folder below their own.
        bool isTakenIn = Array.Exists(above, outer =>
            runner is "pytest" || (RunTestFiles.Contains(runner) && NodeSuites.IsStartedIn(FolderOf(outer), runner))
        );
        return isTakenIn ? $"{runner} in a folder above may run them too" : null;
    }

    /// <summary>Of Jest and Vitest in one package, or CTest and GoogleTest in one project, the likelier wins.</summary>
    private bool IsPreferred(RunnerKind other, ChosenSuite suite)
    {
        string[] pair = [other.Name, suite.Runner.Name];
        bool areRivals = pair.All(BuiltByCMake.Contains) || pair.All(RunTestFiles.Contains);
        if (other == suite.Runner || !areRivals)
        {
            return false;
        }

        RunnerKind[] likeliest = RunnerKind.DetectAll(FolderOf(suite));
        return Array.Find(likeliest, kind => pair.Contains(kind.Name)) == other;
    }
}
