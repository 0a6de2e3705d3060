using System.CommandLine;
using Winnow.Cli.Commands;
using Winnow.Model;
using Winnow.Reporting;
using Winnow.Text;

namespace Winnow.Cli.Run;

/// <summary>The files that a run leaves for a CI server.</summary>
internal static class RunFiles
{
    private static readonly Option<string> JUnit = CommonOptions.Text(
        "--junit",
        "FILE",
        "Save all results as one JUnit XML report"
    );
    private static readonly Option<string> Summary = CommonOptions.Text(
        "--summary",
        "FILE",
        "Save a Markdown summary, as for $GITHUB_STEP_SUMMARY"
    );

    public static Option[] Options => [JUnit, Summary];

    /// <summary>Finds an unusable path before the tests run, and leaves no earlier run's report to be taken for this one's.</summary>
    public static void Begin(ParseResult parsed) =>
        Save(parsed, Broken(new RunnerException("the run did not end")), final: false);

    public static RunResult Broken(Exception error) => new([], [RunnerException.From(error)], false, TimeSpan.Zero);

    public static void Save(ParseResult parsed, RunResult result, bool final = true)
    {
        if (parsed.GetValue(JUnit) is { } report && (final || !report.StartsWith("/dev/", StringComparison.Ordinal)))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(report))!);
            OutputFile.Write(report, stream => JUnitWriter.Write(stream, result));
        }

        if (
            parsed.GetValue(Summary) is { } summary
            && (final || !summary.StartsWith("/dev/", StringComparison.Ordinal))
        )
        {
            // GitHub's file is shared by all the commands of a step.
            bool shared = summary == Environment.GetEnvironmentVariable("GITHUB_STEP_SUMMARY");
            using var page = new StringWriter { NewLine = "\n" };
            MarkdownSummary.Write(page, result);
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(summary))!);
            if (shared)
            {
                File.AppendAllText(summary, final ? page.ToString() : "");
            }
            else
            {
                OutputFile.WriteText(summary, text => text.Write(page));
            }
        }
    }
}
