using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>JUnit XML in its many dialects. Cases are counted, because the totals in suite headers are often wrong.</summary>
internal static class JUnitReader
{
    public static IEnumerable<Attempt> Read(ReportXml xml)
    {
        var suites = new Stack<Suite>([new Suite(-1, null, null, null, null)]);
        var attempts = new List<(Outcome Outcome, double? Duration)>();
        int unnamed = 0;
        do
        {
            while (suites.Peek().Depth >= xml.Depth)
            {
                suites.Pop();
            }

            Suite suite = suites.Peek();
            if (xml.Name == "testsuite")
            {
                double? seconds =
                    Numbers.TryParse(xml["time"], out double total) && !Numbers.IsAmbiguous(xml["time"]) ? total : null;
                suites.Push(
                    new Suite(
                        xml.Depth,
                        xml["name"] ?? suite.Name,
                        xml["hostname"] ?? suite.Host,
                        Time(xml) ?? suite.Time,
                        seconds
                    )
                );
            }
            else if (xml.Name == "testcase")
            {
                string id = Id(xml["classname"], xml["name"] ?? $"(unnamed {++unnamed})", xml["file"], suite);
                DateTimeOffset? time = Time(xml) ?? suite.Time;
                ReadCase(xml, suite, attempts);
                for (int retry = 0; retry < attempts.Count; retry++)
                {
                    yield return new Attempt(id, attempts[retry].Outcome, attempts[retry].Duration)
                    {
                        Agent = suite.Host,
                        Time = time,
                        Retry = retry,
                    };
                }
            }
        } while (xml.Next());
    }

    private static void ReadCase(ReportXml xml, Suite suite, List<(Outcome Outcome, double? Duration)> attempts)
    {
        attempts.Clear();
        double? duration = xml.Seconds("time");
        if (Numbers.IsAmbiguous(xml["time"]) && suite.Seconds >= duration * 1000)
        {
            // "1,078" is a thousand seconds only where the suite took that long.
            duration = Math.Round(duration!.Value * 1000);
        }

        Outcome outcome = Status(xml["status"]) ?? Status(xml["result"]) ?? Outcome.Passed;
        for (int depth = xml.Depth; xml.NextChild(depth); )
        {
            switch (xml.Name)
            {
                case "failure" or "error":
                    outcome = Outcome.Failed;
                    break;
                case "skipped" when outcome != Outcome.Failed:
                    outcome = Outcome.Skipped;
                    break;
                case "flakyFailure" or "flakyError" or "rerunFailure" or "rerunError":
                    attempts.Add((Outcome.Failed, xml.Seconds("time")));
                    break;
            }
        }

        // Surefire's form: the case is the first of several failures, or else the pass that ended them.
        attempts.Insert(outcome == Outcome.Failed ? 0 : attempts.Count, (outcome, duration));
    }

    private static Outcome? Status(string? status) =>
        status?.ToLowerInvariant() switch
        {
            "notrun" or "disabled" or "skipped" or "suppressed" or "ignored" or "pending" => Outcome.Skipped,
            "fail" or "failed" or "failure" or "error" => Outcome.Failed,
            _ => null,
        };

    private static string Id(string? className, string name, string? file, Suite suite) =>
        className is null || className == name ? name
        : suite.Name == "pytest" || file?.EndsWith(".py", StringComparison.Ordinal) == true
            ? PytestIds.FromReport(className, name, file)
        : name.StartsWith(className + ".", StringComparison.Ordinal) ? name
        : $"{className}.{name}";

    // GoogleTest dates the tests it did not run 1970.
    private static DateTimeOffset? Time(ReportXml xml) =>
        Timestamps.Parse(xml["timestamp"]) is { Year: > 1970 } time ? time : null;

    private sealed record Suite(int Depth, string? Name, string? Host, DateTimeOffset? Time, double? Seconds);
}
