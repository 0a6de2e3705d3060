using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.GoogleTest;

/// <summary>The <c>[googletest]</c> table.</summary>
/// <param name="Build">A command to run first.</param>
/// <param name="Programs">The test programs, each with the user's arguments.</param>
/// <param name="Arguments">Those arguments.</param>
internal sealed record GoogleTestSettings(Launch? Build, Launch[] Programs, string[] Arguments)
{
    public static RunnerKind Kind { get; } =
        new("googletest", Detect, GoogleTestProposal.For, Configure) { Manifests = ["CMakeLists.txt"] };

    private static bool Detect(string root) =>
        ProjectFiles.Mention(root, ["CMakeLists.txt", "meson.build", "Makefile"], ["gtest", "googletest"]);

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only("programs", "build", "args");
        ToolSettings.RefuseIdle(typed, "--gtest_list_tests");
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
        string[] arguments = [.. table.Arguments(typed).Where(argument => !GoogleTestFlags.IsBrief(argument))];
        Launch[] programs =
        [
            .. names.Select(name => new Launch([AsPath(name), .. arguments], root) { Source = source }),
        ];
        return () => new GoogleTestRunner(new GoogleTestSettings(build, programs, arguments));
    }

    /// <summary>A bare name would be looked for on the PATH.</summary>
    private static string AsPath(string program) => program.Contains('/') ? program : $"./{program}";
}
