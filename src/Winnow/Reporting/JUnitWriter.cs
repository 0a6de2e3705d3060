using System.Globalization;
using System.Xml;
using Winnow.Model;

namespace Winnow.Reporting;

/// <summary>A whole run as one JUnit report, in Surefire's dialect. Every test is in it, so that a CI server shows what did not run.</summary>
internal static class JUnitWriter
{
    public static void Write(Stream stream, RunResult result)
    {
        string[] problems =
        [
            .. result.Problems.Select(problem => $"{problem.Message}\n{problem.Output}".TrimEnd()),
            .. result.Interrupted ? ["the run was interrupted"] : Array.Empty<string>(),
        ];
        int Count(params TestStatus[] statuses) => result.Tests.Count(test => statuses.Contains(test.Status));
        using var xml = XmlWriter.Create(
            stream,
            new XmlWriterSettings { Indent = true, Encoding = new System.Text.UTF8Encoding(false) }
        );
        xml.WriteStartElement("testsuites");
        xml.WriteStartElement("testsuite");
        xml.Attributes(
            ("name", "winnow"),
            ("tests", result.Tests.Count + problems.Length),
            ("failures", Count(TestStatus.Failed)),
            ("errors", Count(TestStatus.Missing) + problems.Length),
            ("skipped", Count(TestStatus.Skipped, TestStatus.LeftOut, TestStatus.Stopped)),
            ("time", Seconds(result.Elapsed.TotalSeconds))
        );
        foreach (TestReport test in result.Tests)
        {
            WriteCase(xml, test);
        }

        foreach ((int place, string problem) in problems.Index())
        {
            xml.WriteStartElement("testcase");
            xml.Attributes(("classname", "winnow"), ("name", $"problem {place + 1}"));
            xml.Element("error", problem, ("message", problem.Split('\n')[0]));
            xml.WriteEndElement();
        }
    }

    private static string? Seconds(double? seconds) => seconds?.ToString("0.######", CultureInfo.InvariantCulture);

    private static void WriteCase(XmlWriter xml, TestReport test)
    {
        // Where a dotted name has a class, servers group by it. Joined again, the two give the id.
        int end = test.Id.Text.IndexOfAny(['(', '[', ' ', ':']) is >= 0 and int stop ? stop : test.Id.Text.Length;
        int dot =
            test.Id.Text.Contains("::", StringComparison.Ordinal) || test.Id.Text.EndsWith('.')
                ? -1
                : test.Id.Text.AsSpan(0, end).LastIndexOf('.');
        bool fileEnding =
            test.Id.Text.Length - dot <= 4 && !test.Id.Text.AsSpan(dot + 1).ContainsAnyExceptInRange('a', 'z');
        (string className, string name) =
            dot > 0 && !fileEnding && test.Id.Text[..dot] != test.Id.Text[(dot + 1)..]
                ? (test.Id.Text[..dot], test.Id.Text[(dot + 1)..])
                : (test.Id.Text, test.Id.Text);
        TestResult[] failures =
        [
            .. test.Attempts.SelectMany(attempt =>
                Enumerable.Repeat(attempt, attempt.Reruns + (attempt.Outcome == Outcome.Failed ? 1 : 0))
            ),
        ];
        xml.WriteStartElement("testcase");
        xml.Attributes(
            ("classname", className),
            ("name", name),
            ("time", Seconds(test.Attempts is [.., var last] ? last.Duration : null))
        );
        foreach ((int place, TestResult failure) in failures.Index())
        {
            xml.Element(
                test.Status == TestStatus.Flaky ? "flakyFailure"
                    : place == 0 ? "failure"
                    : "rerunFailure",
                Markup.Plain(failure.Output ?? ""),
                ("message", $"failed on {failure.Agent}")
            );
        }

        (string Element, string Message)? excuse = test.Status switch
        {
            TestStatus.Skipped => ("skipped", "skipped by its framework"),
            TestStatus.LeftOut => ("skipped", "left out for the budget"),
            TestStatus.Stopped => ("skipped", "the run was stopped before it"),
            TestStatus.Missing => ("error", "it was planned, and has no result"),
            _ => null,
        };
        if (excuse is (string element, string message))
        {
            xml.Element(element, null, ("message", message));
        }

        xml.WriteEndElement();
    }
}
