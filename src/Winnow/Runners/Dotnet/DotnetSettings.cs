using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Dotnet;

/// <summary>The <c>[dotnet]</c> table.</summary>
/// <param name="Root">The folder of winnow.toml.</param>
/// <param name="Project">The full path of a project or solution.</param>
/// <param name="BuildArguments">Further arguments for <c>dotnet build</c>.</param>
/// <param name="RunSettings">A .runsettings file that replaces the projects' own.</param>
internal sealed record DotnetSettings(string Root, string Project, string[] BuildArguments, string? RunSettings)
{
    /// <summary>Words in a project file that mark it as a test project.</summary>
    private static readonly string[] TestProjectSigns =
    [
        "Microsoft.NET.Test.Sdk",
        "xunit",
        "NUnit",
        "MSTest",
        "TUnit",
        "IsTestProject",
    ];

    public static RunnerKind Kind { get; } =
        new("dotnet", Detect, root => new Proposal(Template(root)), Configure)
        {
            Manifests = ["*.sln", "*.slnx", "*.*proj"],
        };

    private static bool Detect(string root) => GuessProject(root) is not null;

    private static string Template(string root) =>
        $"""
            project = {TomlValue.Quote(GuessProject(root) ?? "MySolution.sln")}   # a solution or a test project
            # configuration = "Release"
            # build-args = ["--no-restore"]
            # settings = "tests.runsettings"
            """;

    /// <summary>The nearest solution, or else the nearest project that looks like a test project.</summary>
    private static string? GuessProject(string root)
    {
        if (ProjectFiles.Find(root, "*.sln", "*.slnx").FirstOrDefault() is { } solution)
        {
            return solution;
        }

        IEnumerable<string> projects = ProjectFiles.Find(root, "*.csproj", "*.fsproj", "*.vbproj");
        return projects.FirstOrDefault(project => LooksLikeTestProject(root, project));
    }

    private static bool LooksLikeTestProject(string root, string project)
    {
        if (project.Contains("test", StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        string text = File.ReadAllText(Path.Join(root, project));
        return TestProjectSigns.Any(sign => text.Contains(sign, StringComparison.OrdinalIgnoreCase));
    }

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        table.Only("project", "configuration", "build-args", "settings");
        string? project = table.String("project");
        string? runSettings = table.String("settings");
        string[] buildArguments = BuildArgumentsIn(table);

        // The files need to exist only once the runner is wanted.
        return () =>
        {
            string projectPath = FindProject(table, root, project);
            string? runSettingsPath = runSettings is null ? null : ExistingFile(table, "settings", root, runSettings);
            return new DotnetRunner(new DotnetSettings(root, projectPath, buildArguments, runSettingsPath));
        };
    }

    private static string[] BuildArgumentsIn(TomlSection table)
    {
        string? configuration = table.String("configuration");
        string[] arguments = table.Strings("build-args") ?? [];
        return configuration is null ? arguments : ["--configuration", configuration, .. arguments];
    }

    private static string FindProject(TomlSection table, string root, string? named)
    {
        string? project = named ?? GuessProject(root);
        if (project is null)
        {
            throw table.Place.Error("no solution or test project was found", "add project = \"...\" under [dotnet]");
        }

        return ExistingFile(table, "project", root, project);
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
}
