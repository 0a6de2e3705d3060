using Winnow.Runners.Dotnet.Arguments;
using Winnow.Runners.Dotnet.Projects;
using Winnow.Text;

namespace Winnow.Runners.Dotnet;

/// <summary>The <c>[dotnet]</c> table, with the typed arguments laid over it.</summary>
/// <param name="Root">The folder of winnow.toml.</param>
/// <param name="Projects">The full paths of projects or solutions.</param>
/// <param name="BuildArguments">Further arguments for <c>dotnet build</c>.</param>
/// <param name="RunSettings">A .runsettings file that replaces the projects' own.</param>
internal sealed record DotnetSettings(string Root, string[] Projects, string[] BuildArguments, string? RunSettings)
{
    public static RunnerKind Kind { get; } =
        new("dotnet", Detect, DotnetProposal.For, Configure)
        {
            Manifests = ["*.sln", "*.slnx", "*.*proj"],
            SelectsTests = typed => Parse(typed).SelectsTests,
            SelectsWithinTests = typed => Parse(typed).SelectsRows,
        };

    public TestArguments Typed { get; init; } = new();

    /// <summary>Whether one agent runs test modules side by side.</summary>
    public bool ParallelProjects { get; init; }

    /// <summary>Where the table names no project, what the user should know of winnow's choice.</summary>
    public string? Warning { get; init; }

    public bool ChoosesFramework => HasBuildOption("-f", "--framework");

    public bool ChoosesVerbosity => HasBuildOption("-v", "--verbosity");

    private static TestArguments Parse(string[] typed) => TestArgumentParser.Parse(typed, Environment.CurrentDirectory);

    private static bool Detect(string root) => new ProjectChoice(root).Chosen.Length > 0;

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only("project", "projects", "parallel-projects", "configuration", "build-args", "settings");
        TestArguments arguments = Parse(typed);
        string[]? configured = ProjectsIn(table);
        string[]? named = arguments.Project is { } project ? [project] : configured;
        string? runSettings = RunSettingsIn(table, arguments);
        string[] buildArguments = arguments.Build.Over(BuildArgumentsIn(table));
        bool parallel = table.Flag("parallel-projects") ?? false;

        // The files need to exist only once the runner is wanted.
        return () =>
        {
            ProjectChoice? choice = named is null ? new ProjectChoice(root) : null;
            string[] projects = ExistingProjects(table, root, named ?? choice!.Chosen);
            string? runSettingsPath = runSettings is null ? null : ExistingFile(table, "settings", root, runSettings);
            return new DotnetRunner(
                new DotnetSettings(root, projects, buildArguments, runSettingsPath)
                {
                    Typed = arguments,
                    ParallelProjects = parallel,
                    Warning = choice?.Warning,
                }
            );
        };
    }

    private static string[]? ProjectsIn(TomlSection table)
    {
        if (table.String("project") is not { } project)
        {
            return table.Strings("projects");
        }

        if (table.Has("projects"))
        {
            throw table.Of("projects").Error("'project' and 'projects' are both set", "list them all in 'projects'");
        }

        return [project];
    }

    private static string? RunSettingsIn(TomlSection table, TestArguments typed)
    {
        string? configured = table.String("settings");
        bool isReplaced = typed.Build.SetsProperty("VSTestSetting") || typed.Build.SetsProperty("RunSettingsFilePath");
        return typed.RunSettings ?? (isReplaced ? null : configured);
    }

    private static string[] BuildArgumentsIn(TomlSection table)
    {
        string? configuration = table.String("configuration");
        string[] arguments = table.Strings("build-args") ?? [];
        return configuration is null ? arguments : ["--configuration", configuration, .. arguments];
    }

    private static string[] ExistingProjects(TomlSection table, string root, string[] projects)
    {
        if (projects.Length == 0)
        {
            throw table.Place.Error("no solution or test project was found", "add project = \"...\" under [dotnet]");
        }

        string key = table.Has("projects") ? "projects" : "project";
        return Array.ConvertAll(projects, project => ExistingFile(table, key, root, project));
    }

    /// <summary>The full path of the file that a key names.</summary>
    private static string ExistingFile(TomlSection table, string key, string root, string path)
    {
        if (!File.Exists(Path.Combine(root, path)))
        {
            Place place = table.Of(key);
            throw place.Error(
                $"there is no file {Wording.Quote(path)}",
                "give its path from the folder of winnow.toml"
            );
        }

        return Path.GetFullPath(path, root);
    }

    private bool HasBuildOption(params string[] names) =>
        BuildArguments.Any(argument => names.Contains(argument.Split('=', ':')[0]));
}
