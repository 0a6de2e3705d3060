using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>
/// NUnit 2 (<c>test-results</c>) and NUnit 3 (<c>test-run</c>), which differ only in attribute names.
/// </summary>
internal static class NUnitReader
{
    public static List<Attempt> Read(ReportXml xml)
    {
        var attempts = new List<Attempt>();
        DateTimeOffset? runTime = Timestamps.Parse(xml["start-time"] ?? $"{xml["date"]} {xml["time"]}");
        string? host = null;
        while (xml.Next())
        {
            if (xml.Name == "environment")
            {
                host = xml["machine-name"];
            }
            else if (xml.Name == "test-case")
            {
                attempts.Add(ReadCase(xml, host, runTime));
            }
        }

        return attempts;
    }

    /// <summary>
    /// A case's full name on Microsoft.Testing.Platform, where the class's name runs on to a dot in the case's own:
    /// the case <c>M(1.5)</c> of the class <c>C</c> is said to be in <c>C.M(1</c>.
    /// </summary>
    public static string FullName(string className, string name)
    {
        for (int dot = name.LastIndexOf('.'); dot > 0; dot = name.LastIndexOf('.', dot - 1))
        {
            if (className.EndsWith("." + name[..dot], StringComparison.Ordinal))
            {
                return className + name[dot..];
            }
        }

        return $"{className}.{name}";
    }

    private static Attempt ReadCase(ReportXml xml, string? host, DateTimeOffset? runTime)
    {
        string? name = xml["fullname"] ?? xml["name"];
        if (name is null)
        {
            throw xml.Error("a test-case has no name", "give it a name attribute");
        }

        Outcome outcome = ReadOutcome(xml);
        double? seconds = xml.Seconds("duration") ?? xml.Seconds("time");
        DateTimeOffset? time = Timestamps.Parse(xml["start-time"]) ?? runTime;
        return new Attempt(new TestId(name), outcome, seconds) { Agent = host, Time = time };
    }

    private static Outcome ReadOutcome(ReportXml xml) =>
        xml["result"]?.ToLowerInvariant() switch
        {
            "passed" or "success" or "warning" => Outcome.Passed,
            "failed" or "failure" or "error" or "cancelled" or "notrunnable" or "invalid" => Outcome.Failed,
            "skipped" or "ignored" or "inconclusive" or "explicit" => Outcome.Skipped,
            null when xml.Has("executed", "false") => Outcome.Skipped,
            null when xml.Has("success", "true") => Outcome.Passed,
            null when xml.Has("success", "false") => Outcome.Failed,
            _ => throw xml.Unknown("result", "Passed", "Failed", "Skipped"),
        };
}
