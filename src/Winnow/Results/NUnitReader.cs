using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>NUnit 2 (<c>test-results</c>) and NUnit 3 (<c>test-run</c>), which differ only in attribute names.</summary>
internal static class NUnitReader
{
    public static IEnumerable<Attempt> Read(ReportXml xml)
    {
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
                string id = xml["fullname"]
                    ?? xml["name"]
                    ?? throw xml.Error("a test-case has no name", "give it a name attribute");
                yield return new Attempt(id, Result(xml), xml.Seconds("duration") ?? xml.Seconds("time"))
                {
                    Agent = host,
                    Time = Timestamps.Parse(xml["start-time"]) ?? runTime,
                };
            }
        }
    }

    /// <summary>A case's full name on Microsoft.Testing.Platform, where the class's name runs on to a dot in the case's own.</summary>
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

    private static Outcome Result(ReportXml xml) =>
        xml["result"]?.ToLowerInvariant() switch
        {
            "passed" or "success" or "warning" => Outcome.Passed,
            "failed" or "failure" or "error" or "cancelled" or "notrunnable" or "invalid" => Outcome.Failed,
            "skipped" or "ignored" or "inconclusive" or "explicit" => Outcome.Skipped,
            null when Is(xml["executed"], "false") => Outcome.Skipped,
            null when Is(xml["success"], "true") => Outcome.Passed,
            null when Is(xml["success"], "false") => Outcome.Failed,
            _ => throw xml.Unknown("result", "Passed", "Failed", "Skipped"),
        };

    private static bool Is(string? value, string expected) =>
        expected.Equals(value, StringComparison.OrdinalIgnoreCase);
}
