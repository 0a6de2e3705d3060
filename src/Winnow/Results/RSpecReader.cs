using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>What <c>rspec --format json</c> writes. An id is a spec file's path, which its examples share.</summary>
internal sealed class RSpecReader(ReportBuilder report, string projectFolder)
{
    private const string ThisFolder = "./";

    private readonly TestFileIds _paths = new(projectFolder);

    public static bool IsOne(JsonInput root) =>
        root["examples"] is { IsList: true } && root["summary_line"] is { IsText: true };

    public static void Read(JsonInput root, ReportBuilder report, string projectFolder) =>
        new RSpecReader(report, projectFolder).ReadAll(root);

    private static Outcome OutcomeOf(JsonInput status) =>
        status.Text switch
        {
            "passed" => Outcome.Passed,
            "failed" => Outcome.Failed,
            "pending" => Outcome.Skipped,
            _ => throw status.UnknownOutcome("passed", "failed", "pending"),
        };

    /// <summary>
    /// An example's own id is such as <c>./spec/a_spec.rb[1:2]</c>. Its "file_path" may be that of a shared group.
    /// </summary>
    private static string SpecFileOf(JsonInput example)
    {
        string id = example.Required("id").Text;
        string file = id.LastIndexOf('[') is > 0 and int bracket ? id[..bracket] : id;
        return file.StartsWith(ThisFolder, StringComparison.Ordinal) ? file[ThisFolder.Length..] : file;
    }

    /// <summary>The backtrace is mostly RSpec's own, so only its lines in the example's file are kept.</summary>
    private static string? Explain(JsonInput example)
    {
        if (example["exception"] is not { } error)
        {
            return null;
        }

        string file = SpecFileOf(example);
        string heading = $"{example["full_description"]?.Text}\n{error["class"]?.Text}";
        IEnumerable<string> frames = error.Texts("backtrace").Where(frame => frame.Contains(file));
        return string.Join('\n', [heading, error["message"]?.Text.Trim('\n'), .. frames]);
    }

    private void ReadAll(JsonInput root)
    {
        SuiteStart run = report.BeginSuite();
        foreach (JsonInput example in root.ItemsOf("examples"))
        {
            var id = new TestId(_paths.IdOf(SpecFileOf(example)));
            Outcome outcome = OutcomeOf(example.Required("status"));
            report.Add(new Attempt(id, outcome, report.Durations.Read(example["run_time"])));
            report.Describe(Explain(example));
        }

        JsonInput summary = root.Required("summary");
        if (summary["errors_outside_of_examples_count"]?.Number > 0)
        {
            report.AddError(ReportBuilder.WholeRun, output: string.Join('\n', root.Texts("messages")));
        }

        report.EndSuite(run, report.Durations.Read(summary["duration"]));
        _paths.WarnOfForeignFiles(report);
    }
}
