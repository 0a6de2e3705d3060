using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Robot;

/// <summary>The <c>[robot]</c> table.</summary>
/// <param name="Robot">Robot, with the user's options.</param>
/// <param name="Paths">The suites' files or folders.</param>
internal sealed record RobotSettings(Launch Robot, string[] Paths)
{
    private const string SuiteFiles = "*.robot";

    public static RunnerKind Kind { get; } = new("robot", Detect, root => new Proposal(Template(root)), Configure);

    private static bool Detect(string root) => ProjectFiles.Find(root, SuiteFiles).Any();

    private static string Template(string root) =>
        $"""
            paths = {TomlValue.List([CommonPath(root)])}
            # command = ["python", "-m", "robot"]
            # args = ["--exclude", "manual", "--outputdir", "results"]   # options, as you would give them to robot
            """;

    /// <summary>The one file or folder at the root that holds all the suites, or else the root.</summary>
    private static string CommonPath(string root)
    {
        string[] topNames = [.. ProjectFiles.Find(root, SuiteFiles).Select(file => file.Split('/')[0]).Distinct()];
        return topNames.Length == 1 ? topNames[0] : ".";
    }

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        table.Only("command", "paths", "args");
        Launch robot = table.Command("command", root, usual: ["robot"]).With(table.Arguments());
        string[] paths = table.Strings("paths") ?? ["."];
        return () => new RobotRunner(new RobotSettings(robot, paths));
    }
}
