using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Runners.Shared;

namespace Winnow.Runners.CTest;

/// <summary>Reads what one start of CTest prints, in which a test is known by its number.</summary>
/// <param name="run">Hears of the tests.</param>
/// <param name="testsByNumber">All the listed tests.</param>
/// <param name="options">The user's options.</param>
internal sealed partial class CTestOutput(ToolRun run, Dictionary<string, TestId> testsByNumber, CTestOptions options)
    : IOutputParser
{
    /// <summary>Such as <c>    Start 3: adds</c>.</summary>
    private const string StartPattern = @"^ +Start +(?<number>\d+): (?<subject>.*)$";

    /// <summary>Such as <c>2/7 Test #3: adds ......   Passed    0.01 sec</c>.</summary>
    private const string ResultPattern =
        @"^ *(\d+/\d+)? +Test +#(?<number>\d+): (?<subject>.*?)"
        + @"(?<status>   Passed|\*\*\*(Skipped|Not Run \(Disabled\)|Not Run|Timeout))?"
        + @" +(?<seconds>\d+\.\d+) sec$";

    /// <summary>How many failed attempts CTest has gone on from, by the test's number.</summary>
    private readonly Dictionary<string, int> _reruns = [];

    private readonly VerboseLines? _verbose = run.Batch.Verbose ? new VerboseLines() : null;

    private bool _sawFailure;

    /// <summary>The tests that <c>ctest -N</c> printed, by number.</summary>
    public static Dictionary<string, TestId> ParseListing(string listing)
    {
        MatchCollection tests = ListedLine().Matches(listing.ReplaceLineEndings("\n"));
        return tests.ToDictionary(test => test.Groups["number"].Value, test => new TestId(test.Groups["name"].Value));
    }

    public bool Parse(string line)
    {
        Match match = EventLine().Match(line);
        string number = match.Groups["number"].Value;
        if (!testsByNumber.TryGetValue(number, out TestId? test) || !Names(match.Groups["subject"].Value, test))
        {
            return _verbose?.Take(line) ?? false;
        }

        if (!match.Groups["seconds"].Success)
        {
            _verbose?.Started(number);
            run.Started(test);
            return true;
        }

        string? printed = _verbose?.Ended(number);
        double seconds = double.Parse(match.Groups["seconds"].Value, CultureInfo.InvariantCulture);
        string status = match.Groups["status"].Value.Trim(' ', '*');
        int reruns = _reruns.GetValueOrDefault(number);
        if (status is "Passed" or "Skipped" or "Not Run (Disabled)")
        {
            Outcome outcome = status == "Passed" ? Outcome.Passed : Outcome.Skipped;
            bool disabled = status == "Not Run (Disabled)";
            run.Ended(
                new TestResult(test, outcome, seconds)
                {
                    Reruns = reruns,
                    Declared = disabled,
                    Printed = printed,
                }
            );
            return true;
        }

        if (WillRepeat(status, attempts: reruns + 1))
        {
            _reruns[number] = reruns + 1;
            run.Paused(test);
            return true;
        }

        // A missing program or a failed fixture is "Not Run", and counts as a failure. The line says which kind of
        // failure it was, so it is kept.
        _sawFailure = true;
        run.FailedWithOutputToCome(test, seconds, reruns);
        return false;
    }

    public void ReadReports()
    {
        if (!options.StopsOnFailure || !_sawFailure)
        {
            return;
        }

        foreach (TestId test in run.Batch.Tests.Where(test => !run.HasResult(test)))
        {
            run.Unreported(test, "ctest stopped at a failure, as --stop-on-failure asks");
        }
    }

    /// <summary>
    /// A failed test's output is printed too, and may be that of another CTest. A long name may be cut short.
    /// </summary>
    private static bool Names(string subject, TestId test) =>
        subject.StartsWith(test.Text, StringComparison.Ordinal)
        || test.Text.StartsWith(subject.Split("...")[0], StringComparison.Ordinal);

    [GeneratedRegex(@"^ +Test +#(?<number>\d+): (?<name>.+?)( \(Disabled\))?$", RegexOptions.Multiline)]
    private static partial Regex ListedLine();

    [GeneratedRegex(StartPattern + "|" + ResultPattern)]
    private static partial Regex EventLine();

    /// <summary>Whether <c>--repeat</c> gives a test that failed in this way another attempt.</summary>
    private bool WillRepeat(string status, int attempts)
    {
        if (options.Repeat?.Split(':') is not [string mode, string count] || !int.TryParse(count, out int most))
        {
            return false;
        }

        bool applies =
            (mode == "until-pass" && status != "Not Run") || (mode == "after-timeout" && status == "Timeout");
        return applies && attempts < most;
    }
}
