using System.Text.Json;
using Winnow.Model;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Cargo;

/// <summary>Reads the JSON events of one start of libtest.</summary>
/// <param name="run">Hears of the tests.</param>
/// <param name="target">Whose tests they are.</param>
/// <param name="names">The names that it was asked to run.</param>
internal sealed class LibtestOutput(ToolRun run, CargoTarget target, IEnumerable<string> names) : IOutputParser
{
    private const string EventStart = "{ \"type\": \"";

    /// <summary>The exit code for failed tests.</summary>
    private const int TestsFailed = 101;

    private readonly HashSet<string> _wanted = [.. names];
    private readonly List<string> _running = [];

    public bool Parse(string line)
    {
        if (EventIn(line) is not { } message)
        {
            return false;
        }

        if (message.Text("type") == "test" && message.Text("name") is { } name)
        {
            Take(name, message);
        }

        return true;
    }

    public void ReadReports()
    {
        // As when a destructor or a sanitizer ends the process. A retry of a failed test must not clear that.
        bool isUsual = run.ExitCode is 0 or TestsFailed || (target.IsDocumentation && run.ExitCode == 1);
        if (!isUsual && _running.Count == 0)
        {
            run.Fault($"it ended with exit code {run.ExitCode}, which no failed test explains");
        }
    }

    /// <summary>What a test writes past libtest's capture may come first on the line.</summary>
    private static JsonElement? EventIn(string line)
    {
        int start = line.LastIndexOf(EventStart, StringComparison.Ordinal);
        try
        {
            return start < 0 ? null : JsonElement.Parse(line.AsSpan(start));
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void Take(string name, JsonElement message)
    {
        switch (message.Text("event"))
        {
            case "started" when _wanted.Contains(name):
                _running.Add(name);
                run.Started(target.IdOf(name));
                break;
            case "ok":
                End(name, Outcome.Passed, message);
                break;
            case "failed":
                End(name, Outcome.Failed, message);
                break;
            case "ignored":
                End(name, Outcome.Skipped, message);
                break;
        }
    }

    private void End(string name, Outcome outcome, JsonElement message)
    {
        bool wasAskedFor = _running.Remove(name);
        if (!wasAskedFor && !(target.IsDocumentation && outcome == Outcome.Failed))
        {
            return;
        }

        TestId test = target.IdOf(name);
        string? example = target.IsDocumentation && outcome == Outcome.Failed ? name : null;
        string[] parts = [.. new[] { example, message.Text("stdout"), message.Text("message") }.OfType<string>()];

        // libtest has no shared set-up, so a pause is only a thread that was busy with another test.
        run.DiscountPause();
        run.Ended(
            new TestResult(test, outcome, message.Number("exec_time"))
            {
                Output = string.Join('\n', parts),
                Declared = outcome == Outcome.Skipped,
            }
        );
        if (target.IsDocumentation && _running.Exists(other => target.IdOf(other) == test))
        {
            run.Started(test);
        }
    }
}
