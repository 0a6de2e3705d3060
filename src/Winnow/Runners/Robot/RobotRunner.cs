using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Robot;

/// <summary>
/// Robot Framework. An id is a test's full name. A pre-run modifier selects, because <c>--test</c> is a pattern that
/// ignores case, spaces and underscores.
/// </summary>
internal sealed class RobotRunner(RobotSettings settings) : IRunner
{
    private readonly Plugin _plugin = new("winnow_robot.py");

    /// <summary>How many tests have each full name.</summary>
    private Dictionary<TestId, int> _counts = [];

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        Launch dryRun = LaunchWith("--dryrun", "--nostatusrc", "--output", "NONE", "--log", "NONE", "--report", "NONE");
        string listing = await _plugin.ForListing(dryRun).ReadAsync(agent, "Robot's dry run", cancel);
        List<TestId> tests = _plugin.ParseListing(listing, "Robot");
        _counts = tests.CountBy(test => test).ToDictionary();
        return [.. _counts.Keys.Select(test => new ListedTest(test, "robot"))];
    }

    public Task RunAsync(BatchRun batch)
    {
        var run = new ToolRun(batch, "Robot", rowsOf: _counts.GetValueOrDefault);
        return _plugin.RunAsync(run, LaunchWith("--prerunmodifier", "winnow_robot.Select"), batch.Tests);
    }

    public ValueTask DisposeAsync()
    {
        _plugin.Dispose();
        return ValueTask.CompletedTask;
    }

    /// <summary>Robot on the user's paths, with winnow's listener and these options.</summary>
    private Launch LaunchWith(params string[] options)
    {
        string pluginFolder = Path.GetDirectoryName(_plugin.Path)!;
        string[] listener = ["--pythonpath", pluginFolder, "--listener", "winnow_robot.Listener"];
        return settings.Robot.With([.. listener, .. options, .. settings.Paths]);
    }
}
