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

    public static Option<string>[] Options => [JUnit, Summary];

    /// <summary>
    /// Finds an unusable path before the tests run, and leaves no earlier run's report to be taken for this one's.
    /// </summary>
    public static void Begin(ParseResult parsed)
    {
        RunResult unfinished = RunResult.Broken(new RunnerException("the run did not end"));
        if (parsed.GetValue(JUnit) is { } report && !IsDevice(report))
        {
            SaveJUnit(report, unfinished);
        }

        if (parsed.GetValue(Summary) is { } summary && !IsDevice(summary))
        {
            SaveSummary(summary, IsShared(summary) ? "" : Markdown(unfinished));
        }
    }

    public static void Save(ParseResult parsed, RunResult result)
    {
        parsed.Save(JUnit, path => SaveJUnit(path, result));
        parsed.Save(Summary, path => SaveSummary(path, Markdown(result)));
    }

    /// <summary>What was written to a device, such as /dev/stdout, cannot be replaced.</summary>
    private static bool IsDevice(string path) => path.StartsWith("/dev/", StringComparison.Ordinal);

    /// <summary>GitHub's file is shared by all the commands of a step, so it is only added to.</summary>
    private static bool IsShared(string path) => path == Environment.GetEnvironmentVariable("GITHUB_STEP_SUMMARY");

    private static string Markdown(RunResult result)
    {
        using var page = new StringWriter { NewLine = "\n" };
        MarkdownSummary.Write(page, result);
        return page.ToString();
    }

    private static void SaveJUnit(string path, RunResult result)
    {
        MakeFolderOf(path);
        OutputFile.Write(path, stream => JUnitWriter.Write(stream, result));
    }

    private static void SaveSummary(string path, string page)
    {
        MakeFolderOf(path);
        if (IsShared(path))
        {
            File.AppendAllText(path, page);
        }
        else
        {
            OutputFile.WriteText(path, text => text.Write(page));
        }
    }

    private static void MakeFolderOf(string path) =>
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
}
