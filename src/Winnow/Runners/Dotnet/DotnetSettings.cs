using Winnow.Text;

namespace Winnow.Runners.Dotnet;

/// <summary>The <c>[dotnet]</c> table.</summary>
/// <param name="Root">The folder of winnow.toml.</param>
/// <param name="Project">The full path of a project or solution.</param>
/// <param name="BuildArguments">Further arguments for <c>dotnet build</c>.</param>
/// <param name="RunSettings">A .runsettings file that replaces the projects' own.</param>
internal sealed record DotnetSettings(string Root, string Project, string[] BuildArguments, string? RunSettings)
{
    private static readonly string[] TestPackages =
    [
        "Microsoft.NET.Test.Sdk",
        "xunit",
        "NUnit",
        "MSTest",
        "TUnit",
        "IsTestProject",
    ];

    public static RunnerKind Kind { get; } =
        new("dotnet", root => Guess(root) is not null, Template, Configure)
        {
            Parallel = true,
            Manifests = ["*.sln", "*.slnx", "*.*proj"],
        };

    private static string Template(string root) =>
        $"""
            project = {RunnerKind.Quote(Guess(root) ?? "MySolution.sln")}   # a solution or a test project
            # configuration = "Release"
            # build-args = ["--no-restore"]
            # settings = "tests.runsettings"
            """;

    /// <summary>The nearest solution, or else the nearest project that looks like a test project.</summary>
    private static string? Guess(string root) =>
        RunnerKind.Files(root, "*.sln", "*.slnx").FirstOrDefault()
        ?? RunnerKind
            .Files(root, "*.csproj", "*.fsproj", "*.vbproj")
            .FirstOrDefault(project =>
                project.Contains("test", StringComparison.OrdinalIgnoreCase)
                || TestPackages.Any(package =>
                    File.ReadAllText(Path.Join(root, project)).Contains(package, StringComparison.OrdinalIgnoreCase)
                )
            );

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        table.Only("project", "configuration", "build-args", "settings");
        (string? project, string? settings) = (table.String("project"), table.String("settings"));
        string[] arguments =
        [
            .. table.String("configuration") is { } name ? new[] { "--configuration", name } : [],
            .. table.Strings("build-args") ?? [],
        ];
        string Existing(string key, string path) =>
            File.Exists(Path.Combine(root, path))
                ? Path.GetFullPath(path, root)
                : throw table
                    .Of(key)
                    .Error($"there is no file {Wording.Quote(path)}", "give its path from the folder of winnow.toml");
        return () =>
            new DotnetRunner(
                new DotnetSettings(
                    root,
                    Existing(
                        "project",
                        project
                            ?? Guess(root)
                            ?? throw table.Place.Error(
                                "no solution or test project was found",
                                "add project = \"...\" under [dotnet]"
                            )
                    ),
                    arguments,
                    settings is null ? null : Existing("settings", settings)
                )
            );
    }
}
