using System.Text.Json;
using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>A line of <c>go test -json</c>. One with no test is about its package.</summary>
internal sealed partial record GoEvent(
    string Action,
    string Package,
    string? Test,
    double? Elapsed,
    string Output,
    DateTimeOffset? Time
)
{
    /// <summary>The top-level test, named as gotestsum's JUnit XML names it.</summary>
    public string? Id => Test is null ? null : $"{Package}.{Test.Split('/')[0]}";

    public bool IsSubtest => Test?.Contains('/') == true;

    public Outcome? Outcome =>
        Action switch
        {
            "pass" => Model.Outcome.Passed,
            "fail" => Model.Outcome.Failed,
            "skip" => Model.Outcome.Skipped,
            _ => null,
        };

    /// <summary>Null for a line that is no event, such as the compiler's.</summary>
    public static GoEvent? Parse(string line)
    {
        try
        {
            return
                line.TrimStart() is ['{', ..]
                && JsonElement.Parse(line) is var json
                && json.Text("Action") is { } action
                ? new GoEvent(
                    action,
                    json.Text("Package") ?? "",
                    json.Text("Test"),
                    json.Number("Elapsed") is >= 0 and <= Durations.MaxSeconds and double seconds ? seconds : null,
                    json.Text("Output") ?? "",
                    Timestamps.Parse(json.Text("Time"))
                ).Mended()
                : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>Whether one of the first lines is an event. Messages about the build may come before it.</summary>
    public static bool IsStream(string text) =>
        text[..Math.Min(text.Length, 1 << 16)]
            .Split('\n', '\r')
            .Any(line => line.Contains("\"Action\"", StringComparison.Ordinal) && Parse(line) is not null);

    /// <summary>A saved stream's top-level tests, whose outcomes and times include their subtests'. One that never ended has failed.</summary>
    public static IEnumerable<Attempt> Read(TextReader text, string path, Action<string> warn)
    {
        int line = 0;
        (Dictionary<string, GoEvent> running, HashSet<string> explained) = ([], []);
        while (text.ReadLine() is { } content)
        {
            line++;
            GoEvent? said = Parse(content)
                ?? (
                    content.StartsWith("{\"Time\":", StringComparison.Ordinal)
                    || content.StartsWith("{\"Action\":", StringComparison.Ordinal)
                        ? throw new InputException(
                            path,
                            line,
                            "the event is cut short or malformed",
                            "have go test write it again"
                        )
                        : null
                );
            if (said is { Id: { } started, IsSubtest: false, Action: "run" })
            {
                running[started] = said;
                explained.Add(said.Package);
            }
            else if (said is { Id: { } id, IsSubtest: false, Outcome: { } outcome })
            {
                yield return new Attempt(id, outcome, said.Elapsed)
                {
                    Time = running.Remove(id, out GoEvent? start) ? start.Time : said.Time,
                };
            }
            else if (said is { Id: null, Action: "fail" } && !explained.Contains(said.Package))
            {
                warn($"the package {said.Package} failed before any test ran, so its tests have no results");
            }
        }

        foreach (
            (string id, GoEvent start) in running.Where(test =>
                !test.Value.Test!.StartsWith("Benchmark", StringComparison.Ordinal)
            )
        )
        {
            yield return new Attempt(id, Model.Outcome.Failed, null) { Time = start.Time };
        }
    }

    [GeneratedRegex(@"\S *--- (?<action>PASS|FAIL|SKIP): (?<test>\w+) \((?<seconds>[\d.]+)s\)$")]
    private static partial Regex BuriedVerdict();

    /// <summary>Before Go 1.20, a verdict that follows output with no line end is itself taken for output.</summary>
    private GoEvent Mended() =>
        Action == "output"
        && BuriedVerdict().Match(Output) is { Success: true } verdict
        && (Test is null || Test.Split('/')[0] == verdict.Groups["test"].Value)
            ? this with
            {
                Action = verdict.Groups["action"].Value.ToLowerInvariant(),
                Test = verdict.Groups["test"].Value,
                Elapsed =
                    Numbers.TryParse(verdict.Groups["seconds"].Value, out double seconds)
                    && seconds <= Durations.MaxSeconds
                        ? seconds
                        : null,
            }
            : this;
}
