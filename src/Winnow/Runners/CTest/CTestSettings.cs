using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.CTest;

/// <summary>The <c>[ctest]</c> table.</summary>
/// <param name="Build">Makes the build tree.</param>
/// <param name="CTest">CTest, in the build tree.</param>
/// <param name="Options">The user's options for it.</param>
internal sealed record CTestSettings(CTestBuild Build, Launch CTest, CTestOptions Options)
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
        List<string> arguments = [.. table.Strings("filter") ?? [], .. table.Arguments(typed)];
        if (table.String("configuration") is { } configuration)
        {
            generate = generate.With($"-DCMAKE_BUILD_TYPE={configuration}");
            arguments.InsertRange(0, ["-C", configuration]);
        }

        Launch command = table.Command("build", root, usual: ["cmake", "--build", folder]);
        var build = new CTestBuild(folder, generate, command, IsOwnCommand: table.Has("build"));
        var ctest = new Launch(["ctest"], folder) { Source = table.Place };
        var settings = new CTestSettings(build, ctest, new CTestOptions(arguments));
        return () => new CTestRunner(settings);
    }
}
