using Winnow.Model;

namespace Winnow.Results;

/// <summary>What Robot Framework's results mean, in XML and JSON alike.</summary>
internal static class RobotRules
{
    public static readonly string[] Statuses = ["PASS", "FAIL", "SKIP"];

    /// <summary>Null for a word that is no status.</summary>
    public static Outcome? OutcomeOf(string? status) =>
        status switch
        {
            "PASS" => Outcome.Passed,
            "FAIL" => Outcome.Failed,
            "SKIP" or "NOT RUN" or "NOT_RUN" => Outcome.Skipped,
            _ => null,
        };

    /// <summary>
    /// A set-up or tear-down that fails also fails the suite's tests, though they may have been written as passed. With
    /// no test to bear the failure, it is the suite's.
    /// </summary>
    public static void FailSuite(ReportBuilder report, SuiteStart start, string name)
    {
        report.FailPassed(start);
        if (!report.HasFailure(start))
        {
            report.AddError(name);
        }
    }
}
