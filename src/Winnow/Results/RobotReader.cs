using System.Globalization;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>Robot Framework's output.xml, from before and after version 7.</summary>
internal static class RobotReader
{
    public static IEnumerable<Attempt> Read(ReportXml xml)
    {
        var attempts = new List<Attempt>();
        for (int depth = xml.Depth; xml.NextChild(depth); )
        {
            if (xml.Name == "suite")
            {
                ReadSuite(xml, "", attempts);
            }
        }

        return attempts;
    }

    private static void ReadSuite(ReportXml xml, string parent, List<Attempt> attempts)
    {
        (string name, int first) = ($"{parent}{xml["name"]}.", attempts.Count);
        for (int depth = xml.Depth; xml.NextChild(depth); )
        {
            if (xml.Name == "suite")
            {
                ReadSuite(xml, name, attempts);
            }
            else if (xml.Name == "test")
            {
                string id = name + xml["name"];
                attempts.Add(
                    ReadStatus(xml, id)
                        ?? throw xml.Error(
                            $"the test {Wording.Quote(id)} has no status",
                            "have Robot write the file again"
                        )
                );
            }
            else if (
                xml.Name == "kw"
                && "teardown".Equals(xml["type"], StringComparison.OrdinalIgnoreCase)
                && ReadStatus(xml, "") is { Outcome: Outcome.Failed }
            )
            {
                // The suite's tests were written before its teardown failed them.
                for (int test = first; test < attempts.Count; test++)
                {
                    attempts[test] =
                        attempts[test].Outcome == Outcome.Passed
                            ? attempts[test] with
                            {
                                Outcome = Outcome.Failed,
                            }
                            : attempts[test];
                }
            }
        }
    }

    /// <summary>The element's own status, not that of a keyword in it.</summary>
    private static Attempt? ReadStatus(ReportXml xml, string id)
    {
        Attempt? found = null;
        for (int depth = xml.Depth; xml.NextChild(depth); )
        {
            if (xml.Name == "status")
            {
                DateTimeOffset? start = Timestamps.Parse(xml["start"]) ?? OldTime(xml["starttime"]);
                Outcome outcome = xml["status"] switch
                {
                    "PASS" => Outcome.Passed,
                    "FAIL" => Outcome.Failed,
                    "SKIP" or "NOT RUN" or "NOT_RUN" => Outcome.Skipped,
                    _ => throw xml.Unknown("status", "PASS", "FAIL", "SKIP"),
                };
                found = new Attempt(
                    id,
                    outcome,
                    xml.Seconds("elapsed")
                        ?? (
                            (OldTime(xml["endtime"]) - start)?.TotalSeconds
                                is >= 0
                                    and <= Durations.MaxSeconds
                                    and double seconds
                                ? seconds
                                : null
                        )
                )
                {
                    Time = start,
                };
            }
        }

        return found;
    }

    private static DateTimeOffset? OldTime(string? text) =>
        DateTimeOffset.TryParseExact(
            text,
            "yyyyMMdd HH:mm:ss.fff",
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out DateTimeOffset time
        )
            ? time
            : null;
}
