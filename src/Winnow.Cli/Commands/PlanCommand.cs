using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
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
        this.AddOptions([
            PlanningOptions.Tests,
            _out,
            _shards,
            _finishIn,
            _gantt,
            ScheduleView.Svg,
            .. PlanningOptions.All,
        ]);
        ListingOptions.AddTo(this);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static async Task<PlanRequest> ListAsync(ParseResult parsed, Workspace workspace, PlanRequest request)
    {
        if (PlanningOptions.ReadTests(parsed) is not { } given)
        {
            return await workspace.ListAsync(request);
        }

        if (request.Narrowing is not { Suites: [], Arguments: [] })
        {
            throw new InputException("with --tests no runner starts", "leave out --suite, and what follows --");
        }

        return request with
        {
            Suite = given,
        };
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        using HistoryStore store = HistoryStore.Open(workspace.StorePath, Terminal.Warn);
        PlanRequest request = await PlanningOptions.ReadAsync(parsed, workspace, _out, ScheduleView.Svg);
        TimeSpan? deadline = parsed.Duration(_finishIn);
        if (deadline is not null && (request.Budget is not null || request.Confidence is not null))
        {
            throw new InputException("--finish-in runs every test", "give it or a budget, not both");
        }

        if (deadline is not null && parsed.GetValue(_shards) is not null)
        {
            throw new InputException("--finish-in chooses the number of agents", "give it or --shards, not both");
        }

        Lab lab = OnAllMachines(parsed, request.Lab);
        request = await ListAsync(parsed, workspace, request);
        request = request with { Suite = request.Narrowing.Apply(request.Suite, lab), Lab = lab };
        Show(parsed, store.OutlastingDamage(MakePlan));
        return ExitCode.Done;

        Plan MakePlan() =>
            deadline is { } time
                ? new FewestAgents(request, store, time).Find()
                : PlanningOptions.Plan(request, request.Lab.NoSharedLock ? store.WholeCycles() : store);
    }

    /// <summary>A plan that is split or saved is for machines that cannot hear each other.</summary>
    private Lab OnAllMachines(ParseResult parsed, Lab lab)
    {
        if (parsed.Integer(_shards, 1, Lab.MostAgents) is { } count)
        {
            return new Shard(1, count).Widen(lab) with { NoSharedLock = true };
        }

        return lab with
        {
            NoSharedLock = parsed.GetValue(_out) is not null,
        };
    }

    private void Show(ParseResult parsed, Plan plan)
    {
        new ScheduleView(plan.Problem, plan.Schedule).SaveSvg(parsed);
        foreach (string warning in plan.Warnings)
        {
            Terminal.Warn(warning);
        }

        parsed.Save(_out, file => JsonOutput.Save(file, json => PlanView.Write(json, plan)));
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json => PlanView.Write(json, plan));
        }
        else if (parsed.GetValue(_out) is { } saved)
        {
            Terminal.Out.Line($"Planned {plan.Summary}, in {saved}.");
        }
        else
        {
            PlanView.Print(plan, parsed.GetValue(_gantt));
        }
    }
}
