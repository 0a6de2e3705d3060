using Winnow.Runners.Cargo;
using Winnow.Runners.Maven;
using Winnow.Runners.Node;

namespace Winnow.Runners.Survey;

/// <summary>Every suite that a project seems to have, whether or not winnow can run it.</summary>
internal sealed class ProjectSurvey
{
    private readonly string _root;
    private readonly List<Suite> _suites;

    public ProjectSurvey(string root)
    {
        _root = root;
        _suites = [.. OwnFiles.In(root).SelectMany(SuitesShownBy).Distinct()];
    }

    /// <summary>
    /// The runners for the project, likeliest first. One whose files are all in fixtures or vendored code counts only
    /// where the project has no suite of its own.
    /// </summary>
    public RunnerKind[] Runners()
    {
        RunnerKind[] detected = RunnerKind.DetectAll(_root);
        if (_suites.Count == 0)
        {
            return detected;
        }

        return [.. detected.Where(kind => kind.HasManifestIn(_root) || _suites.Exists(suite => suite.Runner == kind))];
    }

    /// <summary>The suites that a runner at the root does not run; with no runner, all.</summary>
    public List<Suite> LeftOutBy(RunnerKind? runner)
    {
        List<Suite> left = _suites.FindAll(suite => runner is null || !IsRunBy(runner, suite));
        return left.FindAll(suite => !left.Exists(outer => IsPartOf(suite, outer)));
    }

    /// <summary>
    /// Each of Node's packages is a suite, and each of Cargo's workspaces. Other tools are named once for a tree of
    /// folders.
    /// </summary>
    private bool IsPartOf(Suite suite, Suite outer)
    {
        if (suite.Tool != outer.Tool || !suite.IsBelow(outer.Folder))
        {
            return false;
        }

        return suite.Runner == CargoSettings.Kind ? IsInWorkspace(suite, outer.Folder) : !IsPackage(suite);
    }

    private bool IsInWorkspace(Suite crate, string folder) =>
        CargoWorkspace.Includes(Path.Join(_root, folder), Path.Join(_root, crate.Folder));

    private bool IsPackage(Suite suite) => NodeSuites.In(_root, suite.Folder).Contains(suite);

    private IEnumerable<Suite> SuitesShownBy(string file)
    {
        string folder = OwnFiles.FolderOf(file);
        return Path.GetFileName(file) switch
        {
            NodePackage.FileName => NodeSuites.In(_root, folder),
            MavenModule.PomName => [new Suite(MavenSettings.Kind.Name, folder)],
            _ => SuiteSign.All.Where(sign => sign.IsShownBy(_root, file)).Select(sign => new Suite(sign.Tool, folder)),
        };
    }

    private bool IsRunBy(RunnerKind runner, Suite suite)
    {
        if (suite.Runner != runner)
        {
            return runner.Name == "ctest" && suite.Tool == "googletest" && CTestRuns(suite);
        }

        if (suite.Folder == Suite.Root)
        {
            return true;
        }

        return runner.Name switch
        {
            ToolCall.Jest or ToolCall.Vitest => NodeSuites.IsRunFromRoot(_root, suite),
            ToolCall.Playwright => !IsPackage(suite) && NodeSuites.IsStartedIn(_root, suite.Tool),
            "cargo" => IsInWorkspace(suite, Suite.Root),
            "maven" => MavenModule
                .FindAll(_root)
                .Exists(module => OwnFiles.Relative(_root, module.Folder) == suite.Folder),
            _ => true,
        };
    }

    /// <summary>Where CMake is given tests beside GoogleTest's programs, they are taken to be those.</summary>
    private bool CTestRuns(Suite googleTest) =>
        _suites.Exists(suite =>
            suite.Tool == "ctest" && (suite.Folder == googleTest.Folder || suite.IsBelow(googleTest.Folder))
        );
}
