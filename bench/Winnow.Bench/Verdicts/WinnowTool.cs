using System.Text.Json.Nodes;
using Winnow.Bench.Checkouts;
using Winnow.Bench.Verdicts.Tools;

namespace Winnow.Bench.Verdicts;

/// <summary>The tool under test, in one checkout. Its histories are kept outside that.</summary>
internal sealed class WinnowTool(WinnowProgram program, VerdictOptions options, Shell shell)
{
    public bool MayLeaveTestsOut => options.MayLeaveTestsOut;

    public WinnowProgram Program => program;

    /// <summary>Builds the project and fills the tools' caches. It leaves the rounds' history as it is.</summary>
    public void WarmUp(string name) => program.Start(name, ["run", "--store", shell[$"{name}.db"]]);

    public Answer Run(string name, BareTool tool)
    {
        FinishedRun run = program.Start(
            name,
            ["run", "--json", "--store", shell["history.db"], .. options.WinnowArguments]
        );
        JsonNode result = WinnowProgram.JsonOf(run);
        IEnumerable<Row> rows = result
            .Items("tests")
            .Select(test => new Row(tool.NameOf(test.Text("id")), VerdictOf(test.Text("status"))));
        JsonNode?[] problems = [result["error"], .. result.Items("problems")];
        return Answer.Of(run, rows) with { Problems = [.. problems.OfType<JsonNode>().Select(text => $"{text}")] };
    }

    private static Verdict VerdictOf(string status) =>
        status switch
        {
            "passed" or "flaky" => Verdict.Passed,
            "failed" => Verdict.Failed,
            "skipped" => Verdict.Skipped,
            "leftOut" or "stopped" => Verdict.LeftOut,
            _ => Verdict.NoResult,
        };
}
