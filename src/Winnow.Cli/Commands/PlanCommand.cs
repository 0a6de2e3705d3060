using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class PlanCommand : Command
{
    private readonly Option<string> _out = CommonOptions.Text(
        "--out",
        "FILE",
        "Save the plan for 'run --plan' on separate machines"
    );
    private readonly Option<string> _shards = CommonOptions.Text(
        "--shards",
        "N",
        "Make the plan that 'run --shard I/N' makes with no server"
    );
    private readonly Option<string> _finishIn = CommonOptions.Text(
        "--finish-in",
        "TIME",
        "Find the fewest agents that run every test in this time"
    );
    private readonly Option<bool> _gantt = new("--gantt") { Description = "Draw the schedule" };

    public PlanCommand()
        : base(
            "plan",
            CommonOptions.Describe(
                "Show what would run, where and when, without running it.",
                "plan --budget 40% --agents 4"
            )
        )
    {
        Array.ForEach(
            [PlanningOptions.Tests, _out, _shards, _finishIn, _gantt, ScheduleView.Svg, .. PlanningOptions.All],
            Options.Add
        );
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
        TimeSpan? deadline = parsed.Duration(_finishIn);
        if (deadline is not null && request.Budget is not null)
        {
            throw new InputException("--finish-in runs every test", "give it or a budget, not both");
        }

        int? shards = parsed.Integer(_shards, 1, Lab.MostAgents);
        Lab lab = shards is { } count ? new Shard(1, count).Widen(request.Lab) : request.Lab;
        request = request with
        {
            Lab = lab with { NoSharedLock = shards is not null || parsed.GetValue(_out) is not null },
            Suite = PlanningOptions.ReadTests(parsed) ?? await ListAsync(workspace, request.Lab),
        };
        Plan plan = deadline is { } time
            ? Planner.FewestAgents(request, store, time)
            : Planner.Plan(request, request.Lab.NoSharedLock ? store.WholeCycles() : store);
        new ScheduleView(plan.Problem, plan.Schedule).SaveSvg(parsed);
        plan.Warnings.ToList().ForEach(Terminal.Warn);
        if (parsed.GetValue(_out) is { } file)
        {
            JsonOutput.Save(file, json => PlanView.Write(json, plan));
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json => PlanView.Write(json, plan));
        }
        else if (parsed.GetValue(_out) is { } saved)
        {
            Terminal.Out.Line($"Planned {PlanView.Headline(plan)}, in {saved}.");
        }
        else
        {
            PlanView.Print(plan, parsed.GetValue(_gantt));
        }

        return ExitCode.Done;
    }
}
