using System.Text.RegularExpressions;

namespace Winnow.Results;

/// <summary>Finds errors outside tests in a TRX, where they are only messages about the run.</summary>
internal sealed partial class TrxRunInfos
{
    /// <summary>Whether the last message was NUnit's about a set-up, whose exception is in the next.</summary>
    private bool _exceptionFollows;

    /// <summary>The suites that had errors.</summary>
    public List<string> Errors { get; } = [];

    /// <summary>Whether some message had the level of an error, even if it repeats a test's failure.</summary>
    public bool SawError { get; private set; }

    public void Read(ReportXml xml)
    {
        bool isError = IsFailure(xml["outcome"]);
        string text = xml.ReadText().Trim();
        bool isExplained = _exceptionFollows || RepeatsTestFailure().IsMatch(text);
        Match tearDown = FailedTearDown().Match(text);
        _exceptionFollows =
            tearDown.Groups["nunit"].Success || text.StartsWith("Setup failed", StringComparison.Ordinal);
        SawError |= isError;
        if (tearDown.Success)
        {
            Errors.Add(tearDown.Groups["suite"].Value);
        }
        else if (isError && !isExplained)
        {
            Errors.Add(ReportBuilder.WholeRun);
        }
    }

    /// <summary>Whether this outcome of a run or a message is a failure.</summary>
    public static bool IsFailure(string? outcome) => outcome is "Failed" or "Aborted" or "Error" or "Timeout";

    /// <summary>The words of NUnit, xUnit and MSTest. Some are only warnings.</summary>
    [GeneratedRegex(
        @"^(?<nunit>TearDown) failed for test fixture (?<suite>.+)|Cleanup Failure \((?<suite>.+)\)\]"
            + @"|Cleanup method (?<suite>\S+) failed"
    )]
    private static partial Regex FailedTearDown();

    /// <summary>The words of xUnit, NUnit and Microsoft.Testing.Platform when tests have failed.</summary>
    [GeneratedRegex(@"\[FAIL\]$|^Setup failed for test fixture |^Exit code indicates failure: '2'")]
    private static partial Regex RepeatsTestFailure();
}
