using Winnow.Model;

namespace Winnow.Reporting;

/// <summary>
/// A whole run as one JUnit report, in Surefire's dialect. Every test is in it, so that a CI server shows what did not
/// run.
/// </summary>
internal static class JUnitWriter
{
    private const string Suite = "winnow";

    /// <summary>Up to this many small letters after the last dot are taken for a file's ending, as in a.py.</summary>
    private const int LongestFileEnding = 3;

    public static void Write(Stream stream, RunResult result)
    {
        JUnitCase[] cases =
        [
            .. result.Tests.Select(test => CaseOfTest(test, result.LeftOutWords)),
            .. Problems(result).Select(CaseOfProblem),
        ];
        var document = new JUnitDocument(Suite, cases)
        {
            Seconds = result.Elapsed.TotalSeconds,
            WithinTestSuites = true,
        };
        document.Write(stream);
    }

    private static List<string> Problems(RunResult result)
    {
        List<string> problems =
        [
            .. result.Problems.Select(problem => $"{problem.Message}\n{problem.Output}".TrimEnd()),
        ];
        if (result.Interrupted)
        {
            problems.Add("the run was interrupted");
        }

        return problems;
    }

    private static JUnitCase CaseOfProblem(string problem, int place)
    {
        string firstLine = problem.Split('\n')[0];
        return new JUnitCase(Suite, $"problem {place + 1}", [new JUnitOutcome(JUnitOutcome.Error, firstLine, problem)]);
    }

    private static JUnitCase CaseOfTest(TestReport test, string leftOut)
    {
        // A CI server would fail the build for a failure in the report.
        List<JUnitOutcome> outcomes = test.Status == TestStatus.FailedInQuarantine ? [] : Failures(test);
        if (WhyNotRun(test, leftOut) is { } reason)
        {
            outcomes.Add(reason);
        }

        if (test.Printed is { } printed)
        {
            outcomes.Add(new JUnitOutcome("system-out", Text: Markup.Plain(printed)));
        }

        (string className, string name) = SplitName(test.Id.Text);
        double? seconds = test.Attempts is [.., var last] ? last.Duration : null;
        return new JUnitCase(className, name, [.. outcomes], seconds);
    }

    /// <summary>
    /// Where a dotted name has a class, servers group by it. Joined again, the two give the id. Any other id stands
    /// for both, so one whose halves are equal is not split.
    /// </summary>
    private static (string ClassName, string Name) SplitName(string id)
    {
        if (id.Contains("::", StringComparison.Ordinal) || id.EndsWith('.'))
        {
            return (id, id);
        }

        // A dot among a test's arguments does not end its class.
        int argumentsStart = id.AsSpan().IndexOfAny("([ :");
        ReadOnlySpan<char> dottedName = argumentsStart < 0 ? id : id.AsSpan(0, argumentsStart);
        int dot = dottedName.LastIndexOf('.');
        if (dot <= 0)
        {
            return (id, id);
        }

        string className = id[..dot];
        string name = id[(dot + 1)..];
        bool isFileEnding = name.Length <= LongestFileEnding && !name.AsSpan().ContainsAnyExceptInRange('a', 'z');
        return isFileEnding || className == name ? (id, id) : (className, name);
    }

    /// <summary>One for each time that the test failed, with the reruns that its framework made itself.</summary>
    private static List<JUnitOutcome> Failures(TestReport test)
    {
        var failures = new List<JUnitOutcome>();
        foreach (TestResult attempt in test.Attempts)
        {
            int timesFailed = attempt.Outcome == Outcome.Failed ? attempt.Reruns + 1 : attempt.Reruns;
            for (int i = 0; i < timesFailed; i++)
            {
                string element = FailureElement(test.Status, isFirst: failures.Count == 0);
                string output = Markup.Plain(attempt.Output ?? "");
                failures.Add(new JUnitOutcome(element, $"failed on {attempt.Agent}", output));
            }
        }

        return failures;
    }

    private static string FailureElement(TestStatus status, bool isFirst)
    {
        if (status == TestStatus.Flaky)
        {
            return "flakyFailure";
        }

        return isFirst ? JUnitOutcome.Failure : "rerunFailure";
    }

    private static JUnitOutcome? WhyNotRun(TestReport test, string leftOut) =>
        test.Status switch
        {
            TestStatus.Skipped => new(JUnitOutcome.Skipped, "skipped by its framework", Text: ""),
            TestStatus.FailedInQuarantine => new(
                JUnitOutcome.Skipped,
                "failed in quarantine",
                Markup.Plain(test.Output ?? "")
            ),
            TestStatus.LeftOut => new(JUnitOutcome.Skipped, test.Cause ?? leftOut, Text: ""),
            TestStatus.Stopped => new(JUnitOutcome.Skipped, "the run was stopped before it", Text: ""),
            TestStatus.Missing => new(JUnitOutcome.Error, "it was planned, and has no result", test.Cause ?? ""),
            _ => null,
        };
}
