using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Shared;

/// <summary>
/// A small script of winnow's inside a tool. It reads the selection from the JSON file that <c>WINNOW_SELECTION</c>
/// names, and lists the tests where that is empty. It should start no further test once the file that the selection
/// names as <c>stop</c> exists, or after a failure if <c>stopOnFailure</c> is set. It prints a line of JSON behind
/// <c>WINNOW_MARK</c> for each event: <c>started</c>; <c>ended</c> with its outcome; <c>revised</c> with another;
/// <c>settingUp</c> with a suite's tests; <c>tornDown</c>; <c>notice</c>; or <c>fault</c>. If <c>verbose</c> is set,
/// a test that passes should have its <c>output</c> too.
/// </summary>
internal sealed class Plugin : IDisposable
{
    // Tests print to the same pipe, and may themselves run winnow.
    private readonly string _mark = $"@winnow-{Guid.NewGuid():N} ";
    private readonly Scratch _scratch = new();

    public Plugin(string script) => Path = _scratch.Unpack(script);

    /// <summary>Where the script is.</summary>
    public string Path { get; }

    /// <summary>The launch, with the variables that have the script list the tests.</summary>
    public Launch ForListing(Launch launch) => WithVariables(launch, selectionFile: "");

    /// <summary>Throws the first fault that a listing told of.</summary>
    public void CheckListing(string output, string tool)
    {
        foreach (string line in output.Split('\n'))
        {
            if (MessageIn(line)?.Text("fault") is { } fault)
            {
                throw new RunnerException($"{tool} could not list the tests", fault);
            }
        }
    }

    /// <summary>Runs the tool, and has the script select these tests and tell of them.</summary>
    public async Task RunAsync(ToolRun run, Launch launch, IReadOnlyList<TestId> tests)
    {
        string selectionFile = _scratch.NewPath(".json");
        string stopFile = _scratch.NewPath(".stop");
        JsonOutput.Save(selectionFile, json =>
        {
            json.WriteStrings("tests", tests.Select(test => test.Text));
            json.WriteString("stop", stopFile);
            json.WriteBoolean("verbose", run.Batch.Verbose);
            json.WriteBoolean("stopOnFailure", run.Batch.StopOnFailure);
        });
        using CancellationTokenRegistration asking = run.Batch.Stop.Register(() => File.WriteAllText(stopFile, ""));
        await run.RunAsync(WithVariables(launch, selectionFile), tests, new Parser(this, run));
    }

    public void Dispose() => _scratch.Dispose();

    private Launch WithVariables(Launch launch, string selectionFile)
    {
        var variables = new Dictionary<string, string>(launch.Environment)
        {
            ["WINNOW_MARK"] = _mark,
            ["WINNOW_SELECTION"] = selectionFile,
        };
        return launch with { Environment = variables };
    }

    /// <summary>
    /// The script's message on a line, which may begin with a test's own output. Null if there is none.
    /// </summary>
    private JsonElement? MessageIn(string line)
    {
        int markAt = line.IndexOf(_mark, StringComparison.Ordinal);
        if (markAt < 0)
        {
            return null;
        }

        ReadOnlySpan<char> json = line.AsSpan(markAt + _mark.Length);
        return json.StartsWith('{') ? JsonElement.Parse(json) : null;
    }

    private sealed class Parser(Plugin plugin, ToolRun run) : IOutputParser
    {
        public bool Parse(string line)
        {
            if (plugin.MessageIn(line) is not { } message)
            {
                return false;
            }

            if (message.Text("started") is { } started)
            {
                run.Started(new TestId(started));
            }
            else if (message.Text("ended") is { } ended)
            {
                TakeResult(new TestId(ended), message);
            }
            else if (message.Text("revised") is { } revised)
            {
                run.Revise(new TestId(revised), OutcomeIn(message), message.Text("output"));
            }
            else if (message.Field("settingUp").ValueKind == JsonValueKind.Array)
            {
                run.SettingUp(message.Items("settingUp").Select(test => new TestId(test.GetString()!)));
            }
            else if (message.Is("tornDown"))
            {
                run.TornDown();
            }
            else if (message.Text("notice") is { } notice)
            {
                run.Batch.Notice(notice);
            }
            else
            {
                run.Fault("there was an error outside the tests", message.Text("fault") ?? "");
            }

            return true;
        }

        private static Outcome OutcomeIn(JsonElement message) =>
            Enum.Parse<Outcome>(message.Text("outcome")!, ignoreCase: true);

        private void TakeResult(TestId test, JsonElement message)
        {
            var result = new TestResult(test, OutcomeIn(message), message.Number("seconds"))
            {
                Output = message.Text("output"),
                Reruns = (int)(message.Number("reruns") ?? 0),
                Rows = (int)(message.Number("rows") ?? 1),
                Declared = message.Is("declared"),
            };
            if (message.Is("unlisted"))
            {
                run.Report(result);
            }
            else
            {
                run.Ended(result);
            }
        }
    }
}
