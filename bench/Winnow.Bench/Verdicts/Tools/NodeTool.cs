using System.Text.Json.Nodes;
using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts.Tools;

/// <summary>Jest or Vitest, which write the same JSON. To winnow, a test is a file.</summary>
internal sealed class NodeTool(Checkout checkout, string command, string[] reportOptions) : BareTool
{
    private const string ReportName = "report.json";

    /// <summary>A call such as <c>it("adds", async () => {</c>, up to where the body starts.</summary>
    private const string TestOpening =
        @"^\s*(it|test)\(\s*(['""`]).*\2,\s*(async\s*)?(\([^()]*\)\s*=>|function\s*\([^()]*\))\s*\{";

    private const string Failure = $""" if (Date.now() > 0) throw new Error("{Message}");""";

    public override string UsualCommand => command;

    public static NodeTool Jest(Checkout checkout) => new(checkout, "node_modules/.bin/jest", ["--json"]);

    public static NodeTool Vitest(Checkout checkout) =>
        new(checkout, "node_modules/.bin/vitest run", ["--reporter=default", "--reporter=json"]);

    public override Additions PrepareReport(string folder) =>
        new([.. reportOptions, $"--outputFile={Path.Join(folder, ReportName)}"]);

    public override IEnumerable<Row> Read(FinishedRun run) =>
        Directory
            .GetFiles(run.Folder, ReportName)
            .SelectMany(report => JsonNode.Parse(File.ReadAllText(report))!.Items("testResults"))
            .Select(file => new Row(Path.GetRelativePath(checkout.Folder, file.Text("name")), VerdictOf(file)));

    public override IEnumerable<Edit> EditsThatFail(Row row)
    {
        Edit[] edits = [.. Edit.After([checkout[row.Test]], TestOpening, Failure)];
        return edits.Skip(edits.Length / 2);
    }

    private static Verdict VerdictOf(JsonNode file)
    {
        if (file.Text("status") == "failed")
        {
            return Verdict.Failed;
        }

        bool anyPassed = file.Items("assertionResults").Any(test => test.Text("status") == "passed");
        return anyPassed ? Verdict.Passed : Verdict.Skipped;
    }
}
