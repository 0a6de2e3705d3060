using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Robot;

/// <summary>
/// Robot Framework. An id is a test's full name. A script of winnow's selects, because <c>--test</c> is a pattern that
/// ignores case, spaces and underscores, and cannot name a test that a library makes.
/// </summary>
internal sealed class RobotRunner : IRunner
{
    private const string HashSeedVariable = "PYTHONHASHSEED";

    /// <summary>A constant, so that tests that are made from a set are the same in every process.</summary>
    private const string HashSeed = "1";

    /// <summary>The file with which a start says that it ran every test and wrote the user's own files.</summary>
    private const string CompleteMark = "complete";

    private static readonly string[] NoOutputs =
    [
        .. "--output NONE --log NONE --report NONE --xunit NONE --debugfile NONE".Split(' '),
    ];

    private readonly RobotSettings _settings;
    private readonly Plugin _plugin = new("winnow_robot.py");
    private readonly Scratch _scratch = new();
    private readonly string _listingFile;

    /// <summary>Holds a folder for each start's output.</summary>
    private readonly string _outputs;

    /// <summary>How many tests have each full name.</summary>
    private Dictionary<TestId, int> _counts = [];

    private int _starts;
    private Agent? _lister;

    public RobotRunner(RobotSettings settings)
    {
        _settings = settings;
        _listingFile = _scratch.NewPath(".json");
        _outputs = _scratch.NewPath("");
        _scratch.Unpack("winnow_robot_output.py");
    }

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        _lister = agent;
        Launch dryRun = LaunchFor("list", agent, _outputs, ["--dryrun", "--nostatusrc", .. NoOutputs]);
        string output = await _plugin.ForListing(dryRun).ReadAsync(agent, "Robot's dry run", cancel);
        _plugin.CheckListing(output, "Robot");
        if (!File.Exists(_listingFile))
        {
            throw new RunnerException(
                "Robot did not load winnow's script, which needs Robot Framework 4 or later",
                output
            );
        }

        JsonElement listing = JsonElement.Parse(await File.ReadAllBytesAsync(_listingFile, cancel));
        ListedTest[] tests = [.. listing.Items("tests").Select(test => Listed(test, listing.Is("unordered")))];
        _counts = tests.CountBy(test => test.Id).ToDictionary();
        return [.. tests.DistinctBy(test => test.Id)];
    }

    public Task RunAsync(BatchRun batch)
    {
        string folder = OutputOf(Interlocked.Increment(ref _starts));
        Directory.CreateDirectory(folder);
        var run = new ToolRun(batch, "Robot", rowsOf: _counts.GetValueOrDefault);
        return _plugin.RunAsync(run, LaunchFor("run", batch.Agent, folder, []), batch.Tests);
    }

    public async Task FinishAsync(CancellationToken cancel)
    {
        if (_starts == 0 || File.Exists(Path.Join(OutputOf(_starts), CompleteMark)))
        {
            return;
        }

        Launch merge = LaunchFor("merge", _lister!, _outputs, []);
        await merge.ReadAsync(_lister!, "merging Robot's output files", cancel);
    }

    public ValueTask DisposeAsync()
    {
        _plugin.Dispose();
        _scratch.Dispose();
        return ValueTask.CompletedTask;
    }

    private static ListedTest Listed(JsonElement test, bool unordered) =>
        new(new TestId(test.Text("id")!), "robot") { Unit = test.Text("unit"), Unordered = unordered };

    /// <summary>The names sort as the starts were made.</summary>
    private string OutputOf(int start) => Path.Join(_outputs, $"{start:D9}");

    /// <summary>Robot on the user's paths, with winnow's script and these options.</summary>
    private Launch LaunchFor(string task, Agent agent, string outputs, string[] options)
    {
        var variables = new Dictionary<string, string>
        {
            ["WINNOW_TASK"] = task,
            ["WINNOW_LISTING"] = _listingFile,
            ["WINNOW_OUTPUTS"] = outputs,
        };
        if (agent.Variable(HashSeedVariable) is null or "random")
        {
            variables[HashSeedVariable] = HashSeed;
        }

        string[] searchPath = ["--pythonpath", Path.GetDirectoryName(_plugin.Path)!, "--pythonpath", _scratch.Folder];
        string[] script = [.. searchPath, "--prerunmodifier", "winnow_robot.Attach"];
        return _settings.Robot.With([.. script, .. options, .. _settings.Paths]) with { Environment = variables };
    }
}
