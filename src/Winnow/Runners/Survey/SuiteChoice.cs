using Winnow.Runners.Command;
using Winnow.Runners.Node;

namespace Winnow.Runners.Survey;

/// <summary>Turns what a survey has seen into the suites of a winnow.toml.</summary>
internal sealed class SuiteChoice
{
    /// <summary>Runners that find every project below their folder by themselves.</summary>
    private static readonly string[] FindOwnProjects = ["dotnet", "go"];

    private readonly string _root;

    /// <param name="root">The project's folder.</param>
    /// <param name="named">The one runner that the user asks for, if any.</param>
    public SuiteChoice(string root, RunnerKind? named)
    {
        _root = root;
        var survey = new ProjectSurvey(root);
        RunnerKind? likeliest = named ?? survey.Runners().FirstOrDefault();
        AtTop = named is not null || StaysAtTop(likeliest, survey) ? likeliest : null;

        List<Suite> others = survey.LeftOutBy(AtTop);
        Suites = named is null ? Choose(others) : [];
        LeftOut = others.FindAll(suite =>
            !Array.Exists(Suites, chosen => chosen.Doubt is null && Covers(chosen, suite))
        );
        FoundAny = AtTop is not null || Array.Exists(Suites, suite => suite.Doubt is null);
        AtTop = FoundAny ? AtTop : CommandSettings.Kind;
    }

    /// <summary>
    /// The runner that starts at the root, and whose ids have no prefix. Null where all are in suites.
    /// </summary>
    public RunnerKind? AtTop { get; }

    public ChosenSuite[] Suites { get; }

    /// <summary>What the configuration does not run.</summary>
    public List<Suite> LeftOut { get; }

    /// <summary>If not, the user has to fill in commands.</summary>
    public bool FoundAny { get; }

    /// <summary>Whether the chosen suite is there for one that the survey has seen.</summary>
    public bool Covers(ChosenSuite chosen, Suite seen) =>
        seen.Runner == chosen.Runner && SuiteFor(seen).Folder == chosen.Folder;

    /// <summary>The folder itself, and then each one above it, up to the root.</summary>
    private static List<string> Upwards(string folder)
    {
        List<string> folders = [folder];
        while (folders[^1] != Suite.Root)
        {
            folders.Add(OwnFiles.FolderOf(folders[^1]));
        }

        return folders;
    }

    /// <summary>In a repository that only holds projects, each of those is a suite in its own folder.</summary>
    private bool StaysAtTop(RunnerKind? runner, ProjectSurvey survey)
    {
        if (runner is null)
        {
            return false;
        }

        ChosenSuite[] projects = Array.FindAll(Choose(survey.LeftOutBy(runner: null), beside: null), suite =>
            suite.Doubt is null
        );
        bool hasOwnBelow = Array.Exists(projects, suite => suite.Runner == runner && suite.Folder != Suite.Root);
        if (!hasOwnBelow || FindOwnProjects.Contains(runner.Name))
        {
            return true;
        }

        // A root package that only installs the tool leaves it to the packages' scripts.
        if (runner.Name is ToolCall.Jest or ToolCall.Vitest)
        {
            return NodeSuites.IsStartedIn(_root, runner.Name)
                || !survey.LeftOutBy(runner).Exists(suite => suite.Runner == runner);
        }

        return runner.HasManifestIn(_root) || projects.Length == 1;
    }

    private ChosenSuite[] Choose(List<Suite> seen) => Choose(seen, AtTop);

    private ChosenSuite[] Choose(List<Suite> seen, RunnerKind? beside)
    {
        ChosenSuite[] suites = [.. seen.Where(suite => suite.Runner is not null).Select(SuiteFor).Distinct()];
        ChosenSuite[] all = beside is null ? suites : [new ChosenSuite(beside, Suite.Root), .. suites];
        return Array.ConvertAll(suites, suite =>
            suite with
            {
                Doubt = suite.Doubt ?? new SuiteDoubts(_root, all).Of(suite),
            }
        );
    }

    private ChosenSuite SuiteFor(Suite seen)
    {
        RunnerKind runner = seen.Runner!;
        List<string> folders = Upwards(seen.Folder);

        // CMake's file stands in every folder of a project, so the outermost is the project's own.
        if (SuiteDoubts.BuiltByCMake.Contains(runner.Name))
        {
            folders.Reverse();
        }

        foreach (string manifest in runner.Manifests)
        {
            if (
                folders.Find(folder => Directory.EnumerateFiles(Path.Join(_root, folder), manifest).Any()) is
                { } project
            )
            {
                return new ChosenSuite(runner, project);
            }
        }

        return new ChosenSuite(runner, seen.Folder) { Doubt = "no project file says how they are run" };
    }
}
