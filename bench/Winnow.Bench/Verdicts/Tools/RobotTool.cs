using System.Text.RegularExpressions;
using System.Xml.Linq;
using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts.Tools;

/// <summary>Robot Framework.</summary>
internal sealed class RobotTool : BareTool
{
    private const string OptionsVariable = "ROBOT_OPTIONS";

    public override string UsualCommand => "robot .";

    /// <summary>Options cannot follow the paths, so they go in the environment.</summary>
    public override Additions PrepareReport(string folder)
    {
        string options = $"{Environment.GetEnvironmentVariable(OptionsVariable)} --output \"{folder}/output.xml\"";
        return new Additions { Variable = (OptionsVariable, options) };
    }

    public override IEnumerable<Row> Read(FinishedRun run) =>
        Directory
            .GetFiles(run.Folder, "output*.xml")
            .SelectMany(report => XDocument.Load(report).All("test"))
            .Select(test => new Row(FullName(test), VerdictOf(test)) { File = test.Parent!.Text("source") });

    /// <summary>A set-up fails a test with a template too, where a step would be taken for data.</summary>
    public override IEnumerable<Edit> EditsThatFail(Row row)
    {
        string nameLine = $@"^{Regex.Escape(row.Test.Split('.')[^1])}(  .*|\t.*|\r)?\n";
        return File.Exists(row.File) ? Edit.After([row.File], nameLine, $"    [Setup]    Fail    {Message}\n") : [];
    }

    private static string FullName(XElement test)
    {
        IEnumerable<XElement> path = [.. test.Ancestors("suite").Reverse(), test];
        return string.Join('.', path.Select(element => element.Text("name")));
    }

    private static Verdict VerdictOf(XElement test)
    {
        // Robot fails every test of a suite whose teardown fails, but has written their status by then.
        if (test.Ancestors("suite").Elements("kw").Any(IsFailedTeardown))
        {
            return Verdict.Failed;
        }

        return StatusOf(test) switch
        {
            "PASS" => Verdict.Passed,
            "SKIP" => Verdict.Skipped,
            _ => Verdict.Failed,
        };
    }

    private static bool IsFailedTeardown(XElement keyword) =>
        keyword.Text("type") == "TEARDOWN" && StatusOf(keyword) == "FAIL";

    private static string? StatusOf(XElement element) => element.Element("status")?.Text("status");
}
