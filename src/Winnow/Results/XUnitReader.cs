using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>xUnit.net XML, versions 1 to 3. A theory's rows share the id of their method.</summary>
internal sealed class XUnitReader(ReportXml xml, ReportBuilder report)
{
    private DateTimeOffset? _runTime;

    /// <summary>Whether a root named <c>assembly</c> is xUnit's, and not that of some other XML.</summary>
    public static bool IsTestAssembly(ReportXml xml) =>
        xml["total"] is not null || xml["test-framework"] is not null || xml["run-date"] is not null;

    public static void Read(ReportXml xml, ReportBuilder report) =>
        new XUnitReader(xml, report).ReadElement(suite: null);

    private void ReadElement(string? suite)
    {
        switch (xml.Name)
        {
            case "assembly":
                _runTime = Timestamps.Parse(xml["start-rtf"] ?? $"{xml["run-date"]} {xml["run-time"]}");
                ReadSuite(NameWithoutFolder());
                break;
            case "collection" or "class":
                ReadSuite(xml["name"]);
                break;

            // Version 1 gives a class the failure of its fixture.
            case "error"
            or "failure":
                report.AddError(NameWithoutFolder() ?? suite, time: _runTime);
                break;
            case "test":
                ReadTest();
                break;
            default:
                ReadChildren(suite);
                break;
        }
    }

    /// <summary>An assembly's path differs between machines.</summary>
    private string? NameWithoutFolder() => xml["name"]?.Split('/', '\\')[^1];

    private void ReadChildren(string? suite)
    {
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            ReadElement(suite);
        }
    }

    private void ReadSuite(string? name)
    {
        double? seconds = report.Durations.Read(xml, "time");
        SuiteStart start = report.BeginSuite();
        ReadChildren(name);
        report.EndSuite(start, seconds);
    }

    private void ReadTest()
    {
        var id = new TestId(ReadId());
        Outcome outcome = xml["result"]?.ToLowerInvariant() switch
        {
            "pass" => Outcome.Passed,
            "fail" => Outcome.Failed,
            "skip" or "notrun" => Outcome.Skipped,
            _ => throw xml.Unknown("result", "Pass", "Fail", "Skip"),
        };
        DateTimeOffset? time = Timestamps.Parse(xml["start-rtf"]) ?? _runTime;
        report.Add(new Attempt(id, outcome, report.Durations.Read(xml, "time")) { Time = time });
    }

    private string ReadId()
    {
        if (xml["type"] is { } type && xml["method"] is { } method)
        {
            return $"{type}.{method}";
        }

        return xml["name"] ?? throw xml.Error("a test has no name", "give it a name attribute");
    }
}
