using System.Globalization;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>
/// Robot Framework's output.xml, from before and after version 7. A test's id is its name after those of the suites
/// around it, joined by dots.
/// </summary>
internal sealed class RobotReader(ReportXml xml, ReportBuilder report)
{
    /// <summary>How times are written before version 7.</summary>
    private const string OldTimeFormat = "yyyyMMdd HH:mm:ss.fff";

    /// <summary>When keywords logged errors. Robot lists those again among its own, such as failed imports.</summary>
    private readonly HashSet<string> _loggedErrors = [];

    private string? MessageTime => xml["time"] ?? xml["timestamp"];

    private bool IsErrorMessage => xml.Name == "msg" && xml.Has("level", "ERROR");

    public static void Read(ReportXml xml, ReportBuilder report) => new RobotReader(xml, report).ReadAll();

    private void ReadAll()
    {
        string? topSuite = null;
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            if (xml.Name == "suite")
            {
                topSuite = xml["name"];
                ReadSuite(parentPrefix: "");
            }
            else if (xml.Name == "errors")
            {
                ReadErrors(topSuite);
            }
        }
    }

    private void ReadErrors(string? topSuite)
    {
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            if (IsErrorMessage && !_loggedErrors.Contains(MessageTime ?? ""))
            {
                report.AddError(topSuite);
            }
        }
    }

    private void ReadSuite(string parentPrefix)
    {
        string name = parentPrefix + xml["name"];
        SuiteStart start = report.BeginSuite();
        bool fixtureFailed = false;
        double? seconds = null;
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            switch (xml.Name)
            {
                case "suite":
                    ReadSuite($"{name}.");
                    break;
                case "test":
                    ReadTest($"{name}.");
                    break;
                case "kw":
                    fixtureFailed |= ReadOwnStatus()?.Outcome == Outcome.Failed;
                    break;
                case "status":
                    seconds = ReadStatus().Seconds;
                    break;
            }
        }

        if (fixtureFailed)
        {
            RobotRules.FailSuite(report, start, name);
        }

        report.EndSuite(start, seconds);
    }

    private void ReadTest(string prefix)
    {
        var id = new TestId(prefix + xml["name"]);
        if (ReadOwnStatus() is not { } status)
        {
            throw xml.Error($"the test {id.Quoted} has no status", "have Robot write the file again");
        }

        report.Add(new Attempt(id, status.Outcome, status.Seconds) { Time = status.Start });
    }

    /// <summary>Reads to the element's end, and gives its own status, not that of a keyword in it.</summary>
    private Status? ReadOwnStatus()
    {
        Status? status = null;
        int depth = xml.Depth;
        while (xml.NextDescendant(depth))
        {
            if (xml.Name == "status" && xml.Depth == depth + 1)
            {
                status = ReadStatus();
            }
            else if (IsErrorMessage && MessageTime is { } time)
            {
                _loggedErrors.Add(time);
            }
        }

        return status;
    }

    private Status ReadStatus()
    {
        Outcome outcome = RobotRules.OutcomeOf(xml["status"]) ?? throw xml.Unknown("status", RobotRules.Statuses);
        DateTimeOffset? start = Timestamps.Parse(xml["start"]) ?? OldTime("starttime");
        double? seconds = report.Durations.Read(xml, "elapsed")
            ?? report.Durations.Between(start, OldTime("endtime"), xml.Line);
        return new Status(outcome, seconds, start);
    }

    private DateTimeOffset? OldTime(string attribute)
    {
        if (xml[attribute] is not { } written || written == "N/A")
        {
            return null;
        }

        bool valid = DateTimeOffset.TryParseExact(
            written,
            OldTimeFormat,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out DateTimeOffset time
        );
        if (valid)
        {
            return time;
        }

        report.Durations.Reject(written, xml.Line);
        return null;
    }

    private readonly record struct Status(Outcome Outcome, double? Seconds, DateTimeOffset? Start);
}
