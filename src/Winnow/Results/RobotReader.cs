using System.Globalization;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>
/// Robot Framework's output.xml, from before and after version 7. A test's id is its name after those of the suites
/// around it, joined by dots.
/// </summary>
internal sealed class RobotReader(ReportXml xml)
{
    /// <summary>How times are written before version 7.</summary>
    private const string OldTimeFormat = "yyyyMMdd HH:mm:ss.fff";

    private readonly List<Attempt> _attempts = [];

    public static List<Attempt> Read(ReportXml xml) => new RobotReader(xml).ReadAll();

    private List<Attempt> ReadAll()
    {
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            if (xml.Name == "suite")
            {
                ReadSuite(parentPrefix: "");
            }
        }

        return _attempts;
    }

    private void ReadSuite(string parentPrefix)
    {
        string prefix = $"{parentPrefix}{xml["name"]}.";
        int firstAttempt = _attempts.Count;
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            switch (xml.Name)
            {
                case "suite":
                    ReadSuite(prefix);
                    break;
                case "test":
                    ReadTest(prefix);
                    break;
                case "kw" when xml.Has("type", "teardown"):
                    ReadSuiteTeardown(firstAttempt);
                    break;
            }
        }
    }

    private void ReadTest(string prefix)
    {
        var id = new TestId(prefix + xml["name"]);
        if (ReadOwnStatus() is not { } status)
        {
            throw xml.Error($"the test {id.Quoted} has no status", "have Robot write the file again");
        }

        _attempts.Add(new Attempt(id, status.Outcome, status.Seconds) { Time = status.Start });
    }

    /// <summary>A teardown that fails also fails the suite's tests, which were written before it.</summary>
    private void ReadSuiteTeardown(int firstAttempt)
    {
        Status? teardown = ReadOwnStatus();
        if (teardown?.Outcome != Outcome.Failed)
        {
            return;
        }

        for (int i = firstAttempt; i < _attempts.Count; i++)
        {
            if (_attempts[i].Outcome == Outcome.Passed)
            {
                _attempts[i] = _attempts[i] with { Outcome = Outcome.Failed };
            }
        }
    }

    /// <summary>Reads to the element's end, and gives its own status, not that of a keyword in it.</summary>
    private Status? ReadOwnStatus()
    {
        Status? status = null;
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            if (xml.Name == "status")
            {
                status = ReadStatus();
            }
        }

        return status;
    }

    private Status ReadStatus()
    {
        Outcome outcome = xml["status"] switch
        {
            "PASS" => Outcome.Passed,
            "FAIL" => Outcome.Failed,
            "SKIP" or "NOT RUN" or "NOT_RUN" => Outcome.Skipped,
            _ => throw xml.Unknown("status", "PASS", "FAIL", "SKIP"),
        };
        DateTimeOffset? start = Timestamps.Parse(xml["start"]) ?? OldTime("starttime");
        double? seconds = xml.Seconds("elapsed") ?? SecondsToOldEndTime(start);
        return new Status(outcome, seconds, start);
    }

    private double? SecondsToOldEndTime(DateTimeOffset? start)
    {
        TimeSpan? elapsed = OldTime("endtime") - start;
        double? seconds = elapsed?.TotalSeconds;
        return seconds is >= 0 and <= Durations.MaxSeconds ? seconds : null;
    }

    private DateTimeOffset? OldTime(string attribute)
    {
        bool valid = DateTimeOffset.TryParseExact(
            xml[attribute],
            OldTimeFormat,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out DateTimeOffset time
        );
        return valid ? time : null;
    }

    private readonly record struct Status(Outcome Outcome, double? Seconds, DateTimeOffset? Start);
}
