using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Robot;

/// <summary>The <c>[robot]</c> table.</summary>
/// <param name="Robot">Robot, with the user's options.</param>
/// <param name="Paths">The suites' files or folders.</param>
internal sealed record RobotSettings(Launch Robot, string[] Paths)
{
    public static RunnerKind Kind { get; } =
        new("robot", Detect, RobotProposal.For, Configure)
        {
            SelectsWithinTests = typed => typed.HaveOption("--dryrun"),
        };

    private static bool Detect(string root) => ProjectFiles.Find(root, RobotProposal.SuiteFiles).Any();

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only("command", "paths", "args");
        Launch robot = table.Command("command", root, usual: ["robot"]).With(table.Arguments(typed));
        string[] paths = table.Strings("paths") ?? ["."];
        return () => new RobotRunner(new RobotSettings(robot, paths));
    }
}
