using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>What Mocha's <c>json</c> reporter writes. An id is a file's path, which the file's tests share.</summary>
internal sealed class MochaReader(ReportBuilder report, string projectFolder)
{
    private readonly TestFileIds _paths = new(projectFolder);

    public static bool IsOne(JsonInput root) =>
        root["stats"] is { IsObject: true } && root["passes"] is { IsList: true };

    public static void Read(JsonInput root, ReportBuilder report, string projectFolder) =>
        new MochaReader(report, projectFolder).ReadAll(root);

    /// <summary>A stack usually begins with the message, but a test may throw anything.</summary>
    private static string Explain(JsonInput test)
    {
        string title = test.Required("fullTitle").Text;
        string message = test["err"]?["message"] is { IsText: true } said ? said.Text : "";
        string stack = test["err"]?["stack"] is { IsText: true } trace ? trace.Text : "";
        return stack.Contains(message, StringComparison.Ordinal) ? $"{title}\n{stack}" : $"{title}\n{message}\n{stack}";
    }

    /// <summary>The list under "tests" lacks the hooks that failed, so the three lists by outcome are read.</summary>
    private void ReadAll(JsonInput root)
    {
        SuiteStart run = report.BeginSuite();
        ReadTests(root.Required("passes"), Outcome.Passed);
        ReadTests(root.Required("pending"), Outcome.Skipped);
        ReadTests(root.Required("failures"), Outcome.Failed);
        report.EndSuite(run, report.Durations.Read(root.Required("stats")["duration"], ReportDurations.Milliseconds));
        _paths.WarnOfForeignFiles(report);
    }

    private void ReadTests(JsonInput tests, Outcome outcome)
    {
        foreach (JsonInput test in tests.Items)
        {
            ReadTest(test, outcome);
        }
    }

    private void ReadTest(JsonInput test, Outcome outcome)
    {
        bool failed = outcome == Outcome.Failed;
        string? file = test["file"]?.Text;

        // A root hook has no file, and nor has an error that is thrown between tests.
        if (file is null && failed)
        {
            report.AddError(test.Required("fullTitle").Text, output: Explain(test));
            return;
        }

        var id = new TestId(file is null ? test.Required("fullTitle").Text : _paths.IdOf(file));
        List<Attempt> chain = ReportBuilder.UntimedFailures(id, test["currentRetry"]?.Number ?? 0);
        chain.Add(new Attempt(id, outcome, report.Durations.Read(test["duration"], ReportDurations.Milliseconds)));
        report.AddChain(chain);
        report.Describe(failed ? Explain(test) : null);
    }
}
