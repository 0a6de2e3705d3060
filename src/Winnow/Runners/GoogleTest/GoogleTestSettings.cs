using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.GoogleTest;

/// <summary>The <c>[googletest]</c> table.</summary>
/// <param name="Build">A command to run first.</param>
/// <param name="Programs">The test programs, each with the user's arguments.</param>
internal sealed record GoogleTestSettings(Launch? Build, Launch[] Programs)
{
    /// <summary>A file is read whole to see whether it is a test program, so a larger one is not tried.</summary>
    private const int MostProgramBytes = int.MaxValue / 2;

    public static RunnerKind Kind { get; } =
        new("googletest", Detect, root => new Proposal(Template(root)), Configure) { Manifests = ["CMakeLists.txt"] };

    private static bool Detect(string root) =>
        ProjectFiles.Mention(root, ["CMakeLists.txt", "meson.build", "Makefile"], ["gtest", "googletest"]);

    private static string Template(string root)
    {
        IEnumerable<string> programs = ProjectFiles
            .Find(root, "*test*", "*Test*")
            .Where(file => IsTestProgram(root, file))
            .DefaultIfEmpty("build/tests");
        bool hasBuildTree = File.Exists(Path.Join(root, "build/CMakeCache.txt"));
        string commentMark = hasBuildTree ? "" : "# ";
        return $"""
            # Every test program. Only those named here run.
            programs = {TomlValue.List(programs)}
            {commentMark}build = ["cmake", "--build", "build"]   # runs first
            # args = ["--data=fixtures"]
            """;
    }

    private static bool IsTestProgram(string root, string file)
    {
        if (Path.GetExtension(file) is not ("" or ".exe"))
        {
            return false;
        }

        string? program = Launch.Which($"./{file}", root);
        if (program is null || new FileInfo(program).Length >= MostProgramBytes)
        {
            return false;
        }

        return File.ReadAllBytes(program).AsSpan().IndexOf("gtest"u8) >= 0;
    }

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        table.Only("programs", "build", "args");
        Place source = table.Of("programs");
        string[] names = table.Strings("programs") ?? [];
        if (names.Length == 0)
        {
            throw source.Error(
                "the googletest runner needs 'programs'",
                """add programs = ["build/tests"] under [googletest]"""
            );
        }

        Launch? build = table.Has("build") ? table.Command("build", root, usual: []) : null;
        string[] arguments = table.Arguments();
        Launch[] programs =
        [
            .. names.Select(name => new Launch([AsPath(name), .. arguments], root) { Source = source }),
        ];
        return () => new GoogleTestRunner(new GoogleTestSettings(build, programs));
    }

    /// <summary>A bare name would be looked for on the PATH.</summary>
    private static string AsPath(string program) => program.Contains('/') ? program : $"./{program}";
}
