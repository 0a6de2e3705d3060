using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.History;
using Winnow.Planning;
using Winnow.Running;

namespace Winnow.Cli.Commands;

internal sealed class PlanCommand : Command
{
    private readonly Option<string> _out = CommonOptions.Text("--out", "FILE", "Save the plan as JSON");

    public PlanCommand()
        : base("plan", CommonOptions.Describe("Show what would run, where and when, without running it.", "plan --budget 40% --agents 4"))
    {
        Array.ForEach([PlanningOptions.Tests, _out, .. PlanningOptions.All], Options.Add);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static async Task<IReadOnlyList<ListedTest>> ListAsync(Workspace workspace, Lab lab)
    {
        using var interrupt = new Interrupt();
        await using IRunner runner = workspace.CreateRunner();
        return await Workspace.ListAsync(runner, lab, interrupt.Token);
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        using HistoryStore store = HistoryStore.Open(workspace.StorePath);
        PlanRequest request = await PlanningOptions.ReadAsync(parsed, workspace, store);
        Plan plan = Planner.Plan(request with { Suite = PlanningOptions.ReadTests(parsed) ?? await ListAsync(workspace, request.Lab) }, store);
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
