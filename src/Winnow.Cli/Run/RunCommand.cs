using System.CommandLine;
using Winnow.Cli.Commands;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.Execution;
using Winnow.Execution.Postgres;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Cli.Run;

internal sealed class RunCommand : Command
{
    private readonly Option<bool> _failFast = new("--fail-fast")
    {
        Description = "Start no more tests after the first failure",
    };
    private readonly Option<string> _retries = CommonOptions.Text(
        "--retries",
        "N",
        "Try a failed test up to N more times; one that then passes is flaky"
    );
    private readonly Option<string> _timeout = CommonOptions.Text(
        "--timeout",
        "TIME",
        "Stop and fail a test that runs longer than this"
    );
    private readonly Option<bool> _rest = new("--rest")
    {
        Description = "Run the tests that the last run, or --cycle, has no result for",
    };

    public RunCommand()
        : base(
            "run",
            CommonOptions.Describe("List, plan and run the tests, and record the results.", "run --budget 5m")
        )
    {
        Array.ForEach(
            [
                .. PlanningOptions.All,
                _failFast,
                _retries,
                _timeout,
                _rest,
                CommonOptions.Cycle,
                .. RunFiles.Options,
                .. Machine.Options,
            ],
            Options.Add
        );
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static Cycle Resume(HistoryStore store, string? name, string? commit)
    {
        Cycle cycle = store.FindRun(name)
            ?? throw new InputException(
                name is null
                    ? "there is no earlier run to complete"
                    : $"there is no cycle {Wording.Quote(name)} to complete",
                "run without --rest, or name the earlier run's history with --store"
            );
        if (
            store.Server is { } server
            && CycleStatus.Read(server, cycle.Name) is { Board.Shared: true, State: "running" or "incomplete" }
        )
        {
            throw new InputException(
                $"cycle {Wording.Quote(cycle.Name)} still has work on offer to its agents",
                "finish it with --cycle and --agent first"
            );
        }

        if (cycle.Commit is not null && commit is not null && cycle.Commit != commit)
        {
            Terminal.Warn(
                $"the earlier run was at commit {cycle.Commit}; the tests it ran are not repeated at this one"
            );
        }

        return cycle;
    }

    /// <summary>Drives all the agents from this machine.</summary>
    private static async Task<(Cycle, RunResult)> RunWholeAsync(Session session, bool rest)
    {
        HistoryStore store = session.Store;
        Cycle cycle = rest
            ? Resume(store, session.CycleName, session.Commit)
            : Cycle.Begin(session.CycleName, session.Commit);
        PlanRequest request = await session.RequestAsync(store);
        Recorder recorder = session.Open(cycle, request.Changes);
        request = request with { Suite = await session.ListAsync(request.Lab, request.Budget?.Time is not null) };
        Plan plan = session.Persist(() =>
            Session.Plan(request with { Done = rest ? store.Reported(cycle) : null }, store)
        );
        Terminal.Error.Line((Opening(plan), Tone.Strong));
        return (cycle, await session.CarryOutAsync(cycle, recorder, Agenda.Of(plan), () => SavedPlan.Of(plan)));
    }

    private static string Opening(Plan plan) =>
        plan.Spare.Count > 0
            ? $"Running as many of {Wording.Count(plan.Tests.Count + plan.LeftOut.Count, "test")} as fit the budget, on {Wording.Count(plan.Lab.Agents.Count, "agent")}; some have not been timed yet"
        : plan.Batches.Count > 0 ? $"Running {PlanView.Headline(plan)}"
        : "Nothing is left to run";

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        Config config = workspace.Config;
        var options = new RunOptions(
            parsed.GetValue(_failFast),
            parsed.Integer(_retries, 0, Config.MostRetries) ?? config.Retries,
            parsed.Duration(_timeout) ?? config.Timeout
        );
        bool rest = parsed.GetValue(_rest);
        Machine machine = Machine.Read(parsed, workspace, rest);

        RunFiles.Begin(parsed);
        Cycle cycle;
        RunResult result;
        try
        {
            await using Session session = await Session.StartAsync(
                parsed,
                workspace,
                options,
                machine.Timing,
                createStore: !rest
            );
            (cycle, result) =
                machine.Plan is not null ? await ShardRun.FollowAsync(session, machine)
                : !machine.IsOneOfMany ? await RunWholeAsync(session, rest)
                : session.Link is null ? await ShardRun.DeriveAsync(session, machine)
                : await SharedRun.JoinAsync(session, machine);
        }
        catch (Exception error) when (error is RunnerException or InputException)
        {
            RunFiles.Save(parsed, RunFiles.Broken(error));
            throw;
        }

        RunFiles.Save(parsed, result);
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json => RunSummary.Write(json, result, cycle.Name));
        }
        else
        {
            RunSummary.Print(result, offerRest: !machine.IsOneOfMany);
        }

        return result.Incomplete ? ExitCode.Incomplete
            : result.With(TestStatus.Failed).Count > 0 ? ExitCode.TestsFailed
            : ExitCode.Done;
    }
}
