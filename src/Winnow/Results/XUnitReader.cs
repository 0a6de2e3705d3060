using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>xUnit.net XML, versions 1 to 3. A theory's rows share the id of their method.</summary>
internal static class XUnitReader
{
    public static IEnumerable<Attempt> Read(ReportXml xml, Action<string> warn)
    {
        DateTimeOffset? runTime = null;
        do
        {
            if (xml.Name == "assembly")
            {
                runTime = Timestamps.Parse(xml["start-rtf"] ?? $"{xml["run-date"]} {xml["run-time"]}");
            }
            else if (xml.Name == "error")
            {
                warn($"an error outside any test ({xml["type"] ?? "of no stated type"}) is not recorded");
            }
            else if (xml.Name == "test")
            {
                string id =
                    xml["type"] is { } type && xml["method"] is { } method
                        ? $"{type}.{method}"
                        : xml["name"] ?? throw xml.Error("a test has no name", "give it a name attribute");
                Outcome outcome = xml["result"]?.ToLowerInvariant() switch
                {
                    "pass" => Outcome.Passed,
                    "fail" => Outcome.Failed,
                    "skip" or "notrun" => Outcome.Skipped,
                    _ => throw xml.Unknown("result", "Pass", "Fail", "Skip"),
                };
                yield return new Attempt(id, outcome, xml.Seconds("time"))
                {
                    Time = Timestamps.Parse(xml["start-rtf"]) ?? runTime,
                };
            }
        } while (xml.Next());
    }
}
