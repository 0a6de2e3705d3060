using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>
/// NUnit 2 (<c>test-results</c>) and NUnit 3 (<c>test-run</c>), which differ only in attribute names.
/// </summary>
internal sealed class NUnitReader(ReportXml xml, ReportBuilder report)
{
    private readonly DateTimeOffset? _runTime = Timestamps.Parse(xml["start-time"] ?? $"{xml["date"]} {xml["time"]}");
    private string? _host;

    public static void Read(ReportXml xml, ReportBuilder report) => new NUnitReader(xml, report).ReadElement();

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

    private static Outcome? OutcomeOf(string? result) =>
        result?.ToLowerInvariant() switch
        {
            "passed" or "success" or "warning" => Outcome.Passed,
            "failed" or "failure" or "error" or "cancelled" or "notrunnable" or "invalid" => Outcome.Failed,
            "skipped" or "ignored" or "inconclusive" or "explicit" => Outcome.Skipped,
            _ => null,
        };

    private void ReadElement()
    {
        switch (xml.Name)
        {
            case "environment":
                _host = xml["machine-name"];
                break;
            case "test-case":
                ReadCase();
                break;
            case "test-suite" or "test-run":
                ReadSuite();
                break;
            default:
                ReadChildren();
                break;
        }
    }

    private void ReadChildren()
    {
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            ReadElement();
        }
    }

    /// <summary>NUnit charges a failed set-up to the suite's tests, and a failed tear-down to none.</summary>
    private void ReadSuite()
    {
        string? name = SuiteName();
        double? seconds = ReadSeconds();
        bool failed = StatedOutcome() == Outcome.Failed && !xml.Has("site", "Parent");
        bool failedInTearDown = failed && xml.Has("site", "TearDown");

        // NUnit 2's plain failure only sums up the tests, unless it comes with a message.
        bool givesCause = !xml.Has("result", "Failure") && xml["result"] is not null;
        bool didNotLoad = xml.Has("runstate", "NotRunnable") && !xml.Has("site", "Parent");
        SuiteStart start = report.BeginSuite();
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            givesCause |= xml.Name == "failure";
            ReadElement();
        }

        bool hasOwnError = didNotLoad || (failed && givesCause);
        if (failedInTearDown || (hasOwnError && !report.HasFailure(start)))
        {
            report.AddError(name, _host, _runTime);
        }

        report.EndSuite(start, seconds);
    }

    /// <summary>An assembly's path differs between machines.</summary>
    private string? SuiteName()
    {
        bool isFile = xml.Has("type", "Assembly") || xml.Name == "test-run";
        return isFile ? xml["name"]?.Split('/', '\\')[^1] : xml["fullname"] ?? xml["name"];
    }

    private void ReadCase()
    {
        string? name = xml["fullname"] ?? xml["name"];
        if (name is null)
        {
            throw xml.Error("a test-case has no name", "give it a name attribute");
        }

        Outcome outcome = StatedOutcome() ?? throw xml.Unknown("result", "Passed", "Failed", "Skipped");
        DateTimeOffset? time = Timestamps.Parse(xml["start-time"]) ?? _runTime;
        report.Add(new Attempt(new TestId(name), outcome, ReadSeconds()) { Agent = _host, Time = time });
    }

    /// <summary>A run's <c>time</c> is the time of day.</summary>
    private double? ReadSeconds()
    {
        bool isVersion2 = xml["duration"] is null && xml.Name != "test-run";
        return report.Durations.Read(xml, isVersion2 ? "time" : "duration");
    }

    private Outcome? StatedOutcome() =>
        xml["result"] switch
        {
            { } result => OutcomeOf(result),
            null when xml.Has("executed", "false") => Outcome.Skipped,
            null when xml.Has("success", "true") => Outcome.Passed,
            null when xml.Has("success", "false") => Outcome.Failed,
            null => null,
        };
}
