using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>
/// What <c>jest --json</c> and <c>vitest --reporter json</c> write. As for their runners, an id is a file's path, which
/// the file's tests share.
/// </summary>
internal sealed class JestReader(ReportBuilder report, string projectFolder)
{
    private readonly TestFileIds _paths = new(projectFolder);

    public static bool IsOne(JsonInput root) => root["testResults"] is { IsList: true };

    public static void Read(JsonInput root, ReportBuilder report, string projectFolder) =>
        new JestReader(report, projectFolder).ReadAll(root);

    private static Outcome OutcomeOf(JsonInput status) =>
        status.Text switch
        {
            "passed" or "focused" => Outcome.Passed,
            "failed" => Outcome.Failed,
            "skipped" or "pending" or "todo" or "disabled" => Outcome.Skipped,
            _ => throw status.UnknownOutcome("passed", "failed", "skipped", "pending", "todo"),
        };

    /// <summary>Jest counts attempts. Vitest only keeps the messages of the failed ones.</summary>
    private static double RetriesOf(JsonInput test, Outcome outcome)
    {
        if (test["invocations"] is { } invocations)
        {
            return invocations.Number - 1;
        }

        return outcome == Outcome.Passed && test.ItemsOf("failureMessages").Count > 0 ? 1 : 0;
    }

    private void ReadAll(JsonInput root)
    {
        SuiteStart run = report.BeginSuite();
        foreach (JsonInput file in root.ItemsOf("testResults"))
        {
            ReadFile(file);
        }

        bool failedUnexplained = root["success"] is not null && !root.Flag("success") && !report.HasFailure(run);
        if (failedUnexplained || root["runExecError"] is not null)
        {
            report.AddError(ReportBuilder.WholeRun);
        }

        if (root.Flag("wasInterrupted"))
        {
            report.Warn("the run was interrupted, so results may be missing");
        }

        _paths.WarnOfForeignFiles(report);
    }

    private void ReadFile(JsonInput file)
    {
        var id = new TestId(_paths.IdOf(file.Required("name").Text));
        DateTimeOffset? time = EpochTime.Of(file["startTime"]);
        SuiteStart start = report.BeginSuite();
        IReadOnlyList<JsonInput> tests = file.Required("assertionResults").Items;
        foreach (JsonInput test in tests)
        {
            ReadTest(test, id, time);
        }

        // An error in loading or in a hook is the file's own, and its next pass clears it.
        bool failed = file["status"] is { } status && OutcomeOf(status) == Outcome.Failed;
        if (failed && !report.HasFailure(start))
        {
            report.Add(new Attempt(id, Outcome.Failed, null) { Time = time });
        }
        else if (tests.Count == 0)
        {
            report.Add(new Attempt(id, Outcome.Skipped, null) { Time = time });
        }

        report.EndSuite(start, report.Durations.Between(time, EpochTime.Of(file["endTime"]), file.Line));
    }

    private void ReadTest(JsonInput test, TestId id, DateTimeOffset? time)
    {
        Outcome outcome = OutcomeOf(test.Required("status"));
        double? seconds = report.Durations.Read(test["duration"], ReportDurations.Milliseconds);
        List<Attempt> chain = ReportBuilder.UntimedFailures(id, RetriesOf(test, outcome));
        chain.Add(new Attempt(id, outcome, seconds));
        report.AddChain(chain.ConvertAll(attempt => attempt with { Time = time }));
    }
}
