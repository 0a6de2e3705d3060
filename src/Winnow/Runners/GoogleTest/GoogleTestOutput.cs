using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Results;
using Winnow.Runners.Shared;

namespace Winnow.Runners.GoogleTest;

/// <summary>Reads what one start of a GoogleTest program prints, and then its report.</summary>
/// <param name="run">Hears of the tests.</param>
/// <param name="tests">All the tests that the program listed.</param>
/// <param name="reportFile">Where it was told to write its report.</param>
internal sealed partial class GoogleTestOutput(ToolRun run, HashSet<TestId> tests, string reportFile) : IOutputParser
{
    private const double MillisecondsPerSecond = 1000;

    private readonly HashSet<TestId> _ended = [];
    private TestId? _running;

    public bool Parse(string line)
    {
        Match match = EventLine().Match(line);
        string status = match.Groups["status"].Value;
        string subject = match.Groups["subject"].Value;
        if (status == "RUN" && tests.TryGetValue(new TestId(subject), out TestId? started))
        {
            _running = started;
            run.Started(started);
        }
        else if (_running is null && FailureLine().IsMatch(line))
        {
            run.Fault("a suite's or an environment's set-up or tear-down failed", line);
        }
        else if (_running is not null && IsResultOf(_running, subject))
        {
            run.Ended(_running, OutcomeOf(status), SecondsIn(subject), run.Recent.ToString());
            _ended.Add(_running);
            _running = null;
        }

        return match.Success;
    }

    /// <summary>A program with a printer of its own is known only by its report.</summary>
    public void ReadReports()
    {
        if (!File.Exists(reportFile) || Report.Read(reportFile, _ => { }) is not { } report)
        {
            return;
        }

        foreach (Attempt attempt in report.Attempts)
        {
            if (tests.Contains(attempt.Test) && !_ended.Contains(attempt.Test))
            {
                run.Ended(attempt.Test, attempt.Outcome, attempt.Duration, run.Recent.ToString());
            }
        }
    }

    /// <summary>In a result, the name is followed by the time or by the test's parameter.</summary>
    private static bool IsResultOf(TestId test, string subject) =>
        subject.StartsWith($"{test.Text} (", StringComparison.Ordinal)
        || subject.StartsWith($"{test.Text}, where ", StringComparison.Ordinal);

    private static Outcome OutcomeOf(string status) =>
        status switch
        {
            "OK" => Outcome.Passed,
            "SKIPPED" => Outcome.Skipped,
            _ => Outcome.Failed,
        };

    private static double? SecondsIn(string subject)
    {
        string digits = TimeAtEnd().Match(subject).Groups["milliseconds"].Value;
        return int.TryParse(digits, out int milliseconds) ? milliseconds / MillisecondsPerSecond : null;
    }

    /// <summary>Such as <c>[ RUN      ] Cart.Adds</c> or <c>[       OK ] Cart.Adds (3 ms)</c>.</summary>
    [GeneratedRegex(@"\[ +(?<status>RUN|OK|FAILED|SKIPPED) +\] (?<subject>.*)$")]
    private static partial Regex EventLine();

    /// <summary>The first line of a failed assertion, in either of the forms that GoogleTest prints.</summary>
    [GeneratedRegex(@"^(.+:\d+|unknown file): Failure$|^.+\(\d+\): error: ")]
    private static partial Regex FailureLine();

    [GeneratedRegex(@"\((?<milliseconds>\d+) ms\)$")]
    private static partial Regex TimeAtEnd();
}
