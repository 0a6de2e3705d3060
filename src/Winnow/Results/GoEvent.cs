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
    public string? Id => Test is null ? null : $"{Package}.{TopLevelTest}";

    /// <summary>The elapsed time as written, where it is no duration.</summary>
    public string? UnsoundElapsed { get; init; }

    public bool IsSubtest => Test?.Contains('/') == true;

    /// <summary>Null for an event that ends nothing.</summary>
    public Outcome? Outcome =>
        Action switch
        {
            "pass" => Model.Outcome.Passed,
            "fail" => Model.Outcome.Failed,
            "skip" => Model.Outcome.Skipped,
            _ => null,
        };

    private string? TopLevelTest => Test?.Split('/')[0];

    /// <summary>Null for a line that is no event, such as the compiler's.</summary>
    public static GoEvent? Parse(string line)
    {
        if (!line.AsSpan().TrimStart().StartsWith('{'))
        {
            return null;
        }

        try
        {
            GoEvent? written = FromJson(JsonElement.Parse(line));
            return written?.WithVerdictFromOutput();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    private static GoEvent? FromJson(JsonElement json)
    {
        if (json.Text("Action") is not { } action)
        {
            return null;
        }

        double? elapsed = IfDuration(json.Number("Elapsed"));
        JsonElement written = json.Field("Elapsed");
        bool isWritten = written.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);
        return new GoEvent(
            Action: action,
            Package: json.Text("Package") ?? "",
            Test: json.Text("Test"),
            Elapsed: elapsed,
            Output: json.Text("Output") ?? "",
            Time: Timestamps.Parse(json.Text("Time"))
        )
        {
            UnsoundElapsed = isWritten && elapsed is null ? written.ToString() : null,
        };
    }

    private static double? IfDuration(double? seconds) => seconds is >= 0 and <= Durations.MaxSeconds ? seconds : null;

    [GeneratedRegex(@"\S *--- (?<action>PASS|FAIL|SKIP): (?<test>\w+) \((?<seconds>[\d.]+)s\)$")]
    private static partial Regex VerdictAfterOutput();

    /// <summary>Before Go 1.20, a verdict that follows output with no line end is itself taken for output.</summary>
    private GoEvent WithVerdictFromOutput()
    {
        if (Action != "output")
        {
            return this;
        }

        Match verdict = VerdictAfterOutput().Match(Output);
        if (!verdict.Success)
        {
            return this;
        }

        string test = verdict.Groups["test"].Value;
        if (Test is not null && TopLevelTest != test)
        {
            return this;
        }

        string action = verdict.Groups["action"].Value.ToLowerInvariant();
        double? elapsed = Numbers.TryParse(verdict.Groups["seconds"].Value, out double seconds) ? seconds : null;
        return this with { Action = action, Test = test, Elapsed = IfDuration(elapsed) };
    }
}
