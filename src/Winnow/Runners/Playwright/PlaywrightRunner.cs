using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Playwright;

/// <summary>
/// Playwright Test. A first start on the whole suite is the project's own command with one more reporter. Any other
/// start selects with <c>--last-failed</c>, the one filter that takes exact ids and comes after <c>test.only</c>.
/// </summary>
internal sealed class PlaywrightRunner(PlaywrightSettings settings) : IRunner
{
    private const string Tool = "Playwright";
    private const string Script = "winnow-playwright.cjs";
    private const string TaskVariable = "WINNOW_TASK";

    /// <summary>How often an agent that waits for its turn shows that it has not hung.</summary>
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(10);

    private readonly Scratch _scratch = new();
    private readonly SemaphoreSlim _turn = new(settings.SideBySide ? int.MaxValue : 1);
    private readonly ConcurrentDictionary<TestId, TestResult> _standing = [];
    private PlaywrightListing _listing = null!;
    private Agent _lister = null!;
    private int _starts;

    /// <summary>Whether the project's own command has run, and has written its reports.</summary>
    private volatile bool _ranPlainly;

    private TimeSpan _listingTime;

    private string Reporter => Path.Join(_scratch.Folder, Script);

    /// <summary>Holds each start's part of the project's reports.</summary>
    private string Blobs => Path.Join(_scratch.Folder, "blobs");

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        long began = Stopwatch.GetTimestamp();
        string file = _scratch.NewPath(".json");
        string[] arguments = settings.Arguments.With(["--list", $"--reporter={_scratch.Unpack(Script)}"]);
        Launch list = settings.On(agent, new() { [TaskVariable] = "list", ["WINNOW_LISTING"] = file }).With(arguments);
        string output = await list.ReadAsync(agent, "playwright test --list", cancel);
        if (!File.Exists(file))
        {
            throw new RunnerException($"{Tool} did not load winnow's reporter", OutputTail.Of(output));
        }

        _lister = agent;
        _listingTime = Stopwatch.GetElapsedTime(began);
        _listing = new PlaywrightListing(JsonElement.Parse(await File.ReadAllBytesAsync(file, cancel)));
        return _listing.Tests();
    }

    public async Task RunAsync(BatchRun batch)
    {
        if (_listing.IsFocused)
        {
            batch.Notice("test.only has narrowed Playwright's suite; forbidOnly makes that an error");
        }

        await WaitForTurnAsync(batch);
        try
        {
            var run = new ToolRun(batch, Tool);
            var starts = new ShortStarts(batch, _listing.FileOf)
            {
                LeastStartup = _listingTime,
                PlaceOf = test => _listing.PlaceOf(batch.IdOf(test)),
            };
            foreach (TestId[] tests in starts.Cut().TakeWhile(_ => !run.ShouldStop))
            {
                await StartAsync(run, tests);
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Has the project's reporters write one report of all the starts.</summary>
    public async Task FinishAsync(CancellationToken cancel)
    {
        if (_ranPlainly || !Directory.Exists(Blobs) || Directory.GetFiles(Blobs).Length == 0)
        {
            return;
        }

        string[] config = _listing.ConfigFile is { Length: > 0 } file ? [$"--config={file}"] : [];
        string[] reporter = settings.Arguments.Reporter is { } names ? [$"--reporter={names}"] : [];
        Launch merge = settings
            .On(_lister, VariablesFor("merge"))
            .With(["merge-reports", .. config, .. reporter, Blobs]);
        await merge.ReadAsync(_lister, "playwright merge-reports, with the project's own reporters,", cancel);
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        _turn.Dispose();
        return ValueTask.CompletedTask;
    }

    /// <summary>The variables that add winnow's reporter to the project's, for a run or a merge.</summary>
    private Dictionary<string, string> VariablesFor(string task) =>
        new()
        {
            ["PW_TEST_REPORTER"] = Reporter,
            [TaskVariable] = task,

            // The HTML reporter would otherwise serve its report after a failure, and wait.
            ["PLAYWRIGHT_HTML_OPEN"] = "never",
        };

    /// <summary>Two starts would share a web server's port, and the files that set-up writes.</summary>
    private async Task WaitForTurnAsync(BatchRun batch)
    {
        if (_turn.CurrentCount == 0)
        {
            batch.Notice("agents take turns at Playwright, which has workers of its own; see 'side-by-side'");
        }

        while (!await _turn.WaitAsync(Heartbeat, batch.Kill))
        {
            batch.Started(batch.Tests[0]);
            batch.Paused(batch.Tests[0]);
        }

        batch.Ready();
    }

    private Task StartAsync(ToolRun run, TestId[] tests)
    {
        int number = Interlocked.Increment(ref _starts);
        bool isWhole = tests.Length == _listing.Count;
        bool isPlain = number == 1 && isWhole;
        _ranPlainly |= isPlain;

        var output = new PlaywrightOutput(run, test => !isWhole && !_ranPlainly && !_listing.Has(test), _standing);
        Dictionary<string, string> variables = VariablesFor("run");
        variables["WINNOW_MARK"] = output.Mark;
        variables["WINNOW_VERBOSE"] = run.Batch.Verbose ? "1" : "";
        List<string> options = run.Batch.HoldsResources ? ["--workers=1"] : [];
        if (!isPlain)
        {
            // A start empties its output folder, where an earlier one may have left the trace of a failure.
            string folder = OutputFolders.New(_listing.OutputFolder, number);
            options.AddRange([$"--output={folder}", "--reporter=blob"]);
            variables["PLAYWRIGHT_BLOB_OUTPUT_FILE"] = Path.Join(Blobs, $"{number:D9}.zip");
            variables["PWTEST_BLOB_DO_NOT_REMOVE"] = "1";
            if (!isWhole)
            {
                options.Add("--last-failed");
                variables["PLAYWRIGHT_LAST_RUN_OUTPUT_FILE"] = WriteSelection(folder, tests);
            }
        }

        Launch launch = settings.On(run.Batch.Agent, variables).With(settings.Arguments.With(options));
        return run.RunAsync(launch, tests, output);
    }

    /// <summary>Writes the file where every version of Playwright looks for the last run, and gives its path.</summary>
    private string WriteSelection(string folder, TestId[] tests)
    {
        string file = Path.Join(folder, ".last-run.json");
        JsonOutput.Save(file, json =>
        {
            json.WriteString("status", "failed");
            json.WriteStrings("failedTests", tests.SelectMany(_listing.CasesOf));
        });
        return file;
    }
}
