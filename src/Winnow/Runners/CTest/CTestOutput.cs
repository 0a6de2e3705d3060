using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Runners.Shared;

namespace Winnow.Runners.CTest;

/// <summary>Reads what CTest prints, in which a test is known by its number.</summary>
internal sealed partial class CTestOutput(ToolRun run, Dictionary<string, TestId> testsByNumber) : IOutputParser
{
    /// <summary>Such as <c>    Start 3: adds</c>.</summary>
    private const string StartPattern = @"^ +Start +(?<number>\d+): ";

    /// <summary>Such as <c>2/7 Test #3: adds ......   Passed    0.01 sec</c>.</summary>
    private const string ResultPattern =
        @"^ *(\d+/\d+)? +Test +#(?<number>\d+): .*?"
        + @"((?<passed>   Passed)|(?<skipped>\*\*\*(Skipped|Not Run \(Disabled\))))?"
        + @" +(?<seconds>\d+\.\d+) sec$";

    /// <summary>The tests that <c>ctest -N</c> printed, by number.</summary>
    public static Dictionary<string, TestId> ParseListing(string listing)
    {
        MatchCollection tests = ListedLine().Matches(listing.ReplaceLineEndings("\n"));
        return tests.ToDictionary(test => test.Groups["number"].Value, test => new TestId(test.Groups["name"].Value));
    }

    public bool Parse(string line)
    {
        Match match = EventLine().Match(line);
        if (!match.Success || !testsByNumber.TryGetValue(match.Groups["number"].Value, out TestId? test))
        {
            return false;
        }

        if (!match.Groups["seconds"].Success)
        {
            run.Started(test);
            return true;
        }

        double seconds = double.Parse(match.Groups["seconds"].Value, CultureInfo.InvariantCulture);
        if (match.Groups["passed"].Success)
        {
            run.Ended(test, Outcome.Passed, seconds);
            return true;
        }

        if (match.Groups["skipped"].Success)
        {
            run.Ended(test, Outcome.Skipped, seconds);
            return true;
        }

        // A missing program or a failed fixture is "Not Run", and counts as a failure. The line says which kind of
        // failure it was, so it is kept.
        run.FailedWithOutputToCome(test, seconds);
        return false;
    }

    [GeneratedRegex(@"^ +Test +#(?<number>\d+): (?<name>.+?)( \(Disabled\))?$", RegexOptions.Multiline)]
    private static partial Regex ListedLine();

    [GeneratedRegex(StartPattern + "|" + ResultPattern)]
    private static partial Regex EventLine();
}
