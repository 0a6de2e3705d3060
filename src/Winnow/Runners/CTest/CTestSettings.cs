using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.CTest;

/// <summary>The <c>[ctest]</c> table.</summary>
/// <param name="Folder">The build tree.</param>
/// <param name="Generate">Has CMake configure the build tree.</param>
/// <param name="Build">Builds it.</param>
/// <param name="List">Has CTest list the tests that pass the user's filter.</param>
/// <param name="Run">CTest, with the user's arguments for running.</param>
internal sealed record CTestSettings(string Folder, Launch Generate, Launch Build, Launch List, Launch Run)
{
    /// <summary>The file that marks a build tree as configured.</summary>
    public const string CacheFile = "CMakeCache.txt";

    private const string ProjectFile = "CMakeLists.txt";
    private const string UsualFolder = "build";

    public static RunnerKind Kind { get; } =
        new("ctest", Detect, root => new Proposal(Template(root)), Configure) { Manifests = [ProjectFile] };

    private static bool Detect(string root) =>
        File.Exists(Path.Join(root, ProjectFile))
        && ProjectFiles.Mention(root, [ProjectFile], ["add_test", "_discover_tests"]);

    private static string Template(string root) =>
        $"""
            folder = {TomlValue.Quote(FindBuildTree(root))}   # the build tree; configured if need be, and built
            # configuration = "Release"
            # filter = ["-LE", "manual"]   # narrows the suite
            # args = ["-j", "4"]           # for running; CTest's own locks hold within one agent only
            """;

    private static string FindBuildTree(string root)
    {
        string? cache = ProjectFiles.Find(root, CacheFile).FirstOrDefault();
        if (cache is null)
        {
            return UsualFolder;
        }

        string? folder = Path.GetDirectoryName(cache);
        return string.IsNullOrEmpty(folder) ? "." : folder.Replace('\\', '/');
    }

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        table.Only("folder", "configuration", "build", "filter", "args");
        string folder = Path.Combine(root, table.String("folder") ?? UsualFolder);
        var generate = new Launch(["cmake", "-S", ".", "-B", folder], root) { Source = table.Place };
        string[] usualBuild = ["cmake", "--build", folder];
        var ctest = new Launch(["ctest"], folder) { Source = table.Place };
        if (table.String("configuration") is { } configuration)
        {
            generate = generate.With($"-DCMAKE_BUILD_TYPE={configuration}");
            usualBuild = [.. usualBuild, "--config", configuration];
            ctest = ctest.With("-C", configuration);
        }

        Launch build = table.Command("build", root, usualBuild);
        string[] filter = table.Strings("filter") ?? [];
        Launch list = ctest.With([.. filter, "-N"]);
        Launch run = ctest.With(table.Arguments());
        return () => new CTestRunner(new CTestSettings(folder, generate, build, list, run));
    }
}
