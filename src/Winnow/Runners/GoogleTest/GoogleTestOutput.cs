using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.GoogleTest;

/// <summary>Reads what one start of a GoogleTest program prints, and then its report.</summary>
/// <param name="run">Hears of the tests.</param>
/// <param name="program">The program.</param>
/// <param name="selected">The tests that it was asked to run.</param>
/// <param name="readReport">Gives the results in its report.</param>
internal sealed partial class GoogleTestOutput(
    ToolRun run,
    TestProgram program,
    TestId[] selected,
    Func<IEnumerable<TestResult>> readReport
) : IOutputParser
{
    private const double MillisecondsPerSecond = 1000;

    private readonly ILookup<string, TestId> _suites = selected.ToLookup(program.SuiteOf);
    private readonly HashSet<TestId> _ended = [];
    private TestId? _running;
    private bool _sawFailure;
    private bool _sawSummary;
    private bool _sawSuite;

    /// <summary>What was printed around the first failure outside a test.</summary>
    private OutputTail? _sharedFailure;

    /// <summary>Whether GoogleTest is passing over the remaining tests, which it calls skipped.</summary>
    private bool FailedFast => _sawFailure && run.Batch.StopOnFailure;

    public bool Parse(string line)
    {
        Match match = EventLine().Match(line);
        string status = match.Groups["status"].Value;
        string subject = match.Groups["subject"].Value;
        if (status == "RUN" && program.Has(new TestId(subject)))
        {
            Start(new TestId(subject));
        }
        else if (_running is null)
        {
            TakeLineBetweenTests(line);
        }
        else if (IsResultOf(_running, subject))
        {
            End(new TestResult(_running, OutcomeOf(status), SecondsIn(subject)));
            _running = null;
        }

        return match.Success;
    }

    public void ReadReports()
    {
        if (_sharedFailure is not null && run.ExitCode != 0)
        {
            run.Fault("a suite's or an environment's set-up or tear-down failed", _sharedFailure.ToString());
        }

        if (_sawSummary && !_sawSuite && _ended.Count == 0)
        {
            SkipAll();
            return;
        }

        if (Array.TrueForAll(selected, _ended.Contains))
        {
            return;
        }

        // A program with a printer of its own is known only by its report.
        foreach (TestResult result in readReport().Where(result => !_ended.Contains(result.Test)))
        {
            End(result);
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

    /// <summary>The line before a suite's set-up, and that after its tear-down, which has its time.</summary>
    [GeneratedRegex(@"\[-{10}\] \d+ tests? from (?<suite>.+?)(, where .*|(?<time> \(\d+ ms total\)))?$")]
    private static partial Regex SuiteLine();

    [GeneratedRegex(@"\[={10}\] [1-9]\d* tests? from .* ran\.")]
    private static partial Regex SummaryLine();

    /// <summary>The first line of a failed assertion, in either of the forms that GoogleTest prints.</summary>
    [GeneratedRegex(@"^(.+:\d+|unknown file): Failure$|^.+\(\d+\): error: ")]
    private static partial Regex FailureLine();

    [GeneratedRegex(@"\((?<milliseconds>\d+) ms\)$")]
    private static partial Regex TimeAtEnd();

    private void Start(TestId test)
    {
        _running = test;
        if (!run.Batch.Wants(test))
        {
            run.Batch.Notice($"{program.Launch.Program} ignores --gtest_filter, and runs tests that were not selected");
        }

        run.Started(test);
    }

    private void End(TestResult result)
    {
        if (FailedFast && result.Outcome == Outcome.Skipped)
        {
            run.Paused(result.Test);
            return;
        }

        _ended.Add(result.Test);
        _sawFailure |= result.Outcome == Outcome.Failed;
        string? output = result.Outcome == Outcome.Failed ? $"{run.Recent}\nin {program.Launch.Program}" : null;
        run.Ended(result with { Output = output, Printed = run.Batch.Verbose ? run.Recent.ToString() : null });
    }

    private void TakeLineBetweenTests(string line)
    {
        _sawSummary |= SummaryLine().IsMatch(line);
        if (FailureLine().IsMatch(line))
        {
            _sharedFailure ??= run.Recent;
            _sawFailure = true;
        }

        Match suite = SuiteLine().Match(line);
        _sawSuite |= suite.Success;
        if (suite.Groups["time"].Success)
        {
            run.TornDown();
        }
        else if (suite.Success)
        {
            run.SettingUp(_suites[suite.Groups["suite"].Value]);
        }
    }

    /// <summary>After an environment has skipped or failed, the report passes tests that never ran.</summary>
    private void SkipAll()
    {
        run.Batch.Notice($"{program.Launch.Program} ran no test, because an environment's set-up skipped or failed");
        foreach (TestId test in selected)
        {
            run.Ended(new TestResult(test, Outcome.Skipped, null) { Declared = true });
        }
    }
}
