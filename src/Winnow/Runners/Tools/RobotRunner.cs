using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Tools;

/// <summary>
/// Robot Framework. An id is a test's full name. A pre-run modifier selects, because <c>--test</c> is a pattern that
/// ignores case, spaces and underscores.
/// </summary>
internal sealed class RobotRunner(Launch robot, string[] paths) : IRunner
{
    private readonly Plugin _plugin = new("winnow_robot.py");
    private Dictionary<string, int> _namesakes = [];

    public static RunnerKind Kind { get; } =
        new(
            "robot",
            Detect: root => RunnerKind.Files(root, "*.robot").Any(),
            Template: root =>
                $"""
                    paths = {ToolSettings.List(
                        RunnerKind.Files(root, "*.robot").Select(file => file.Split('/')[0]).Distinct().ToArray()
                            is [string only]
                            ? [only]
                            : ["."]
                    )}
                    # command = ["python", "-m", "robot"]
                    # args = ["--exclude", "manual", "--outputdir", "results"]   # options, as you would give them to robot
                    """,
            Configure
        );

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        Launch dryRun = _plugin.Inform(
            Robot("--dryrun", "--nostatusrc", "--output", "NONE", "--log", "NONE", "--report", "NONE"),
            null
        );
        _namesakes = _plugin
            .Listed(await dryRun.ReadAsync(agent, "Robot's dry run", cancel), "Robot")
            .CountBy(name => name)
            .ToDictionary();
        return [.. _namesakes.Keys.Select(id => new ListedTest(id, "robot"))];
    }

    public Task RunAsync(BatchRun batch) =>
        _plugin.RunAsync(
            new ToolRun(batch, "Robot", _namesakes.GetValueOrDefault),
            Robot("--prerunmodifier", "winnow_robot.Select"),
            batch.Names
        );

    public ValueTask DisposeAsync()
    {
        _plugin.Dispose();
        return ValueTask.CompletedTask;
    }

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        (Launch robot, string[] paths) = (
            table.Only("command", "paths", "args").Command("command", root, "robot").With(table.Arguments()),
            table.Strings("paths") ?? ["."]
        );
        return () => new RobotRunner(robot, paths);
    }

    private Launch Robot(params string[] options) =>
        robot.With([
            "--pythonpath",
            Path.GetDirectoryName(_plugin.Path)!,
            "--listener",
            "winnow_robot.Listener",
            .. options,
            .. paths,
        ]);
}
