using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.History;
using Winnow.Planning;
using Winnow.Running;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class PlanCommand : Command
{
    private readonly Option<string> _tests = CommonOptions.Text("--tests", "FILE", "Plan these tests, an id a line, in place of the runner's; - is standard input");
    private readonly Option<string> _out = CommonOptions.Text("--out", "FILE", "Save the plan as JSON");

    public PlanCommand()
        : base("plan", CommonOptions.Describe("Show what would run, where and when, without running it.", "plan --budget 40% --agents 4"))
    {
        Array.ForEach([_tests, _out, .. PlanningOptions.All], Options.Add);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static async Task<IReadOnlyList<ListedTest>> ListAsync(Workspace workspace, Lab lab)
    {
        using var interrupt = new Interrupt();
        await using IRunner runner = workspace.CreateRunner();
        return await Workspace.ListAsync(runner, lab, interrupt.Token);
    }

    private static ListedTest[] ReadTests(string path) => TextFile.Names(TextFile.ReadAll(path, Terminal.Warn)) is { Count: > 0 } ids
        ? [.. ids.Select(id => new ListedTest(id))]
        : throw new InputException(path, 1, "the file names no test", "put one id on each line");

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        Budget? budget = PlanningOptions.ReadBudget(parsed);
        Lab lab = PlanningOptions.ReadLab(parsed, workspace.Config);
        using HistoryStore store = HistoryStore.Open(workspace.StorePath);
        IReadOnlyList<ListedTest> suite = parsed.GetValue(_tests) is { } path ? ReadTests(path) : await ListAsync(workspace, lab);
        Plan plan = Planner.Plan(suite, lab, store, budget);
        plan.Warnings.ToList().ForEach(Terminal.Warn);
        if (parsed.GetValue(_out) is { } file)
        {
            OutputFile.Write(file, stream => JsonOutput.Write(stream, json => PlanView.Write(json, plan)));
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            JsonOutput.Print(json => PlanView.Write(json, plan));
        }
        else if (parsed.GetValue(_out) is { } saved)
        {
            Terminal.Out.Line($"Planned {PlanView.Headline(plan)}, in {saved}.");
        }
        else
        {
            PlanView.Print(plan);
        }

        return ExitCode.Done;
    }
}
