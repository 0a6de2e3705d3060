namespace Winnow.Reporting.Project;

/// <summary>What became of a test in the reported cycle. The report lists tests in this order.</summary>
internal enum RowStatus
{
    Failed,
    Flaky,

    /// <summary>Planned, but never reported.</summary>
    NoResult,
    LeftOut,
    Skipped,
    Passed,
}

internal static class RowStatusWords
{
    public static string InWords(this RowStatus status) =>
        status switch
        {
            RowStatus.Failed => "failed",
            RowStatus.Flaky => "flaky",
            RowStatus.NoResult => "no result",
            RowStatus.LeftOut => "left out",
            RowStatus.Skipped => "skipped",
            _ => "passed",
        };
}
