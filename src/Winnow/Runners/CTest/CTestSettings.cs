using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.CTest;

/// <summary>The <c>[ctest]</c> table.</summary>
/// <param name="Folder">The build tree.</param>
/// <param name="Generate">Has CMake configure the build tree.</param>
/// <param name="Build">Builds it.</param>
/// <param name="CTest">CTest, in the build tree.</param>
/// <param name="Options">The user's options for it.</param>
internal sealed record CTestSettings(string Folder, Launch Generate, Launch Build, Launch CTest, CTestOptions Options)
{
    /// <summary>The file that marks a build tree as configured.</summary>
    public const string CacheFile = "CMakeCache.txt";

    public const string UsualFolder = "build";

    private const string ProjectFile = "CMakeLists.txt";

    public static RunnerKind Kind { get; } =
        new("ctest", Detect, CTestProposal.For, Configure) { Manifests = [ProjectFile] };

    private static bool Detect(string root) =>
        File.Exists(Path.Join(root, ProjectFile))
        && ProjectFiles.Mention(root, [ProjectFile, "*.cmake"], ["add_test", "_discover_tests"]);

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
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
        var options = new CTestOptions([.. filter, .. table.Arguments(typed)]);
        return () => new CTestRunner(new CTestSettings(folder, generate, build, ctest, options));
    }
}
