using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>xUnit.net XML, versions 1 to 3. A theory's rows share the id of their method.</summary>
internal static class XUnitReader
{
    /// <summary>Whether a root named <c>assembly</c> is xUnit's, and not that of some other XML.</summary>
    public static bool IsTestAssembly(ReportXml xml) =>
        xml["total"] is not null || xml["test-framework"] is not null || xml["run-date"] is not null;

    public static List<Attempt> Read(ReportXml xml, Action<string> warn)
    {
        var attempts = new List<Attempt>();
        DateTimeOffset? runTime = null;
        do
        {
            switch (xml.Name)
            {
                case "assembly":
                    runTime = Timestamps.Parse(xml["start-rtf"] ?? $"{xml["run-date"]} {xml["run-time"]}");
                    break;
                case "error":
                    string type = xml["type"] ?? "of no stated type";
                    warn($"an error outside any test ({type}) is not recorded");
                    break;
                case "test":
                    attempts.Add(ReadTest(xml, runTime));
                    break;
            }
        } while (xml.Next());

        return attempts;
    }

    private static Attempt ReadTest(ReportXml xml, DateTimeOffset? runTime)
    {
        var id = new TestId(ReadId(xml));
        Outcome outcome = xml["result"]?.ToLowerInvariant() switch
        {
            "pass" => Outcome.Passed,
            "fail" => Outcome.Failed,
            "skip" or "notrun" => Outcome.Skipped,
            _ => throw xml.Unknown("result", "Pass", "Fail", "Skip"),
        };
        DateTimeOffset? time = Timestamps.Parse(xml["start-rtf"]) ?? runTime;
        return new Attempt(id, outcome, xml.Seconds("time")) { Time = time };
    }

    private static string ReadId(ReportXml xml)
    {
        if (xml["type"] is { } type && xml["method"] is { } method)
        {
            return $"{type}.{method}";
        }

        return xml["name"] ?? throw xml.Error("a test has no name", "give it a name attribute");
    }
}
