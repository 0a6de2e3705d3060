using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Tools;

/// <summary>
/// A small script of winnow's inside a tool. It reads the selection from the JSON file that <c>WINNOW_SELECTION</c> names,
/// and prints a marked line of JSON for each event: <c>started</c>; <c>ended</c> with its outcome; or <c>fault</c>.
/// </summary>
internal sealed class Plugin : IDisposable
{
    // Tests print to the same pipe, and may themselves run winnow.
    private readonly string _mark = $"@winnow-{Guid.NewGuid():N} ";
    private readonly Scratch _scratch = new();

    public Plugin(string script) => Path = _scratch.Unpack(script);

    public string Path { get; }

    /// <summary>The launch, with what the script needs to know. With no selection it is to list the tests.</summary>
    public Launch Inform(Launch launch, IEnumerable<string>? selection)
    {
        string file = selection is null ? "" : _scratch.NewPath(".json");
        if (selection is not null)
        {
            JsonOutput.Save(file, json => json.WriteStrings("tests", selection));
        }

        return launch with
        {
            Environment = new Dictionary<string, string> { ["WINNOW_MARK"] = _mark, ["WINNOW_SELECTION"] = file },
        };
    }

    /// <summary>The ids that a listing named.</summary>
    public IEnumerable<string> Listed(string output, string tool) =>
        output
            .Split('\n')
            .Select(Message)
            .OfType<JsonElement>()
            .Select(message =>
                message.Text("fault") is { } fault
                    ? throw new RunnerException($"{tool} could not list the tests", fault)
                    : message.Text("started")
            )
            .OfType<string>();

    public Task RunAsync(ToolRun run, Launch launch, string[] tests) =>
        run.RunAsync(Inform(launch, tests), tests, line =>
        {
            if (Message(line) is not { } message)
            {
                return false;
            }

            if (message.Text("started") is { } started)
            {
                run.Started(started);
            }
            else if (message.Text("ended") is { } ended)
            {
                run.Ended(
                    ended,
                    Enum.Parse<Outcome>(message.Text("outcome")!, ignoreCase: true),
                    message.Number("seconds"),
                    message.Text("output"),
                    (int)(message.Number("reruns") ?? 0)
                );
            }
            else
            {
                run.Fault("there was an error outside the tests", message.Text("fault") ?? "");
            }

            return true;
        });

    public void Dispose() => _scratch.Dispose();

    private JsonElement? Message(string line) =>
        line.IndexOf(_mark, StringComparison.Ordinal) is >= 0 and int at
        && line.AsSpan(at + _mark.Length) is ['{', ..] json
            ? JsonElement.Parse(json)
            : null;
}
