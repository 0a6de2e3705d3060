using System.Globalization;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>TRX, from VSTest and Microsoft.Testing.Platform. Ids are fully qualified names, as the dotnet runner lists them.</summary>
internal static class TrxReader
{
    public static IEnumerable<Attempt> Read(ReportXml xml, Action<string> warn)
    {
        // Results usually come before the definitions that name them.
        var results = new List<(string? TestId, Attempt Attempt)>();
        var methods = new Dictionary<string, Method>();
        int lastDepth = int.MaxValue;
        string? definition = null;
        string? runOutcome = null;
        while (xml.Next())
        {
            switch (xml.Name)
            {
                case "UnitTestResult" or "WebTestResult" or "TestResultAggregation":
                    if (xml.Depth > lastDepth)
                    {
                        // Older MSTest wraps data rows in a result that only sums them up.
                        results.RemoveAt(results.Count - 1);
                    }

                    lastDepth = xml.Depth;
                    results.Add((xml["testId"], Result(xml)));
                    break;
                case "UnitTest":
                    definition = xml["id"];
                    break;
                case "TestMethod" when definition is not null && xml["name"] is { } name:
                    bool namedByRow =
                        xml["adapterTypeName"]?.Contains("NUnitExtension", StringComparison.OrdinalIgnoreCase) == true;
                    methods[definition] = new Method(ClassName(xml["className"]), name, namedByRow);
                    break;
                case "ResultSummary":
                    runOutcome = xml["outcome"];
                    break;
            }
        }

        if (
            runOutcome is "Failed" or "Aborted" or "Error" or "Timeout"
            && results.TrueForAll(result => result.Attempt.Outcome != Outcome.Failed)
        )
        {
            warn($"the run ended as {runOutcome} though no test failed, so results may be missing");
        }

        foreach ((string? testId, Attempt attempt) in results)
        {
            yield return testId is not null && methods.TryGetValue(testId, out Method? method)
                ? attempt with
                {
                    Test = method.Id(attempt.Test),
                }
                : attempt;
        }
    }

    private static Attempt Result(ReportXml xml)
    {
        Outcome outcome = xml["outcome"]?.ToLowerInvariant() switch
        {
            "passed" or "passedbutrunaborted" or "completed" or "warning" => Outcome.Passed,

            // The schema's default, which the logger leaves out, is Error.
            "failed" or "error" or "timeout" or "aborted" or "disconnected" or null => Outcome.Failed,
            "notexecuted" or "inconclusive" or "notrunnable" or "pending" or "inprogress" or "skipped" or "none" =>
                Outcome.Skipped,
            _ => throw xml.Unknown("outcome", "Passed", "Failed", "NotExecuted"),
        };
        double? duration =
            xml["duration"] is not { } text ? null
            : text.Contains(':')
            && TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out TimeSpan span)
            && span.TotalSeconds <= Durations.MaxSeconds
                ? Math.Max(0, span.TotalSeconds)
            : throw xml.Error($"duration={Wording.Quote(text)} is not a duration", "write it as hh:mm:ss.fff");
        return new Attempt(xml["testName"] ?? xml["testId"] ?? "(unnamed)", outcome, duration)
        {
            Agent = xml["computerName"],
            Time = Timestamps.Parse(xml["startTime"]),
        };
    }

    // Old MSTest appends the assembly's name. A comma inside brackets belongs to an NUnit fixture's arguments.
    private static string? ClassName(string? name) =>
        name is not null && name.IndexOfAny([',', '(', '<', '[']) is >= 0 and int at && name[at] == ','
            ? name[..at]
            : name;

    private sealed record Method(string? Class, string Name, bool NamedByRow)
    {
        public string Id(string displayName) =>
            Class is null ? Name
            : NamedByRow ? NUnitReader.FullName(Class, displayName)
            : Name.StartsWith(Class + ".", StringComparison.Ordinal) ? Name.Split('(', '<')[0]
            : $"{Class}.{Name}";
    }
}
