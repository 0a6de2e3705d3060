using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts.Tools;

/// <summary><c>go test</c>. A top-level test has a verdict of its own, which covers its subtests.</summary>
internal sealed class GoTool(Checkout checkout) : BareTool
{
    /// <summary>Without the count, Go would repeat its last answer and run nothing.</summary>
    public override string UsualCommand => "go test -count=1 ./...";

    public override Additions PrepareReport(string folder) => new("-json");

    public override IEnumerable<Row> Read(FinishedRun run) =>
        run
            .Output.Split('\n')
            .Where(line => line.StartsWith('{'))
            .Select(line => JsonNode.Parse(line)!)
            .Where(report => report.Text("Test") is { Length: > 0 } test && !test.Contains('/'))
            .GroupBy(report => $"{report.Text("Package")}.{report.Text("Test")}", report => report.Text("Action"))
            .Select(actions => new Row(actions.Key, VerdictOf([.. actions])));

    public override IEnumerable<Edit> EditsThatFail(Row row)
    {
        string function = Regex.Escape(row.Test.Split('.')[^1]);
        string signature = $@"^func {function}\((?<t>[a-z]\w*) \*testing\.T\) \{{";
        return Edit.After(checkout.Files("*_test.go"), signature, $$""" ${t}.Error("{{Message}}");""");
    }

    /// <summary>A test that never ended has failed.</summary>
    private static Verdict VerdictOf(string[] actions)
    {
        if (actions.Contains("fail"))
        {
            return Verdict.Failed;
        }

        if (actions.Contains("pass"))
        {
            return Verdict.Passed;
        }

        return actions.Contains("skip") ? Verdict.Skipped : Verdict.Failed;
    }
}
