using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Bench.Verdicts.Tools;

namespace Winnow.Bench.Verdicts;

/// <summary>The tool under test, in one checkout. Its histories are kept outside that.</summary>
internal sealed class WinnowTool(string program, VerdictOptions options, Shell shell)
{
    public bool MayLeaveTestsOut => options.MayLeaveTestsOut;

    public void Init(string? runner)
    {
        FinishedRun init = Start("init", runner is null ? ["init"] : ["init", "--runner", runner]);
        if (init.ExitCode != 0)
        {
            throw new CannotCompareException($"winnow init exited with {init.ExitCode}: {init.LastWords}");
        }
    }

    /// <summary>Builds the project and fills the tools' caches. It leaves the rounds' history as it is.</summary>
    public void WarmUp(string name) => Start(name, ["run", "--store", shell[$"{name}.db"]]);

    public Answer Run(string name, BareTool tool)
    {
        FinishedRun run = Start(name, ["run", "--json", "--store", shell["history.db"], .. options.WinnowArguments]);
        JsonNode result = ResultOf(run);
        IEnumerable<Row> rows = result
            .Items("tests")
            .Select(test => new Row(tool.NameOf(test.Text("id")), VerdictOf(test.Text("status"))));
        JsonNode?[] problems = [result["error"], .. result.Items("problems")];
        return Answer.Of(run, rows) with { Problems = [.. problems.OfType<JsonNode>().Select(text => $"{text}")] };
    }

    private static JsonNode ResultOf(FinishedRun run)
    {
        try
        {
            return JsonNode.Parse(run.Output)!;
        }
        catch (JsonException)
        {
            throw new CannotCompareException($"winnow exited with {run.ExitCode} and no JSON: {run.LastWords}");
        }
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

    private FinishedRun Start(string name, string[] arguments)
    {
        string fromAnywhere = program.Contains('/') ? Path.GetFullPath(program) : program;
        return shell.Run(name, "exec", new Additions([fromAnywhere, .. arguments]));
    }
}
