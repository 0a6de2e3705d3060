using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.History;
using Winnow.Planning;
using Winnow.Running;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class RunCommand : Command
{
    private readonly Option<bool> _failFast = new("--fail-fast") { Description = "Start no more tests after the first failure" };
    private readonly Option<string> _retries = CommonOptions.Text("--retries", "N", "Try a failed test up to N more times; one that then passes is flaky");
    private readonly Option<string> _timeout = CommonOptions.Text("--timeout", "TIME", "Stop and fail a test that runs longer than this");
    private readonly Option<bool> _rest = new("--rest") { Description = "Run the tests that the last run, or --cycle, has no result for" };

    public RunCommand()
        : base("run", CommonOptions.Describe("List, plan and run the tests, and record the results.", "run --budget 5m"))
    {
        Array.ForEach([.. PlanningOptions.All, _failFast, _retries, _timeout, _rest, CommonOptions.Cycle], Options.Add);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static Cycle Resume(HistoryStore store, string? name, string? commit)
    {
        Cycle cycle = store.FindRun(name) ?? throw new InputException(
            name is null ? "there is no earlier run to complete" : $"there is no cycle {Wording.Quote(name)} to complete",
            "run without --rest, or name the earlier run's history with --store");
        if (cycle.Commit is not null && commit is not null && cycle.Commit != commit)
        {
            Terminal.Warn($"the earlier run was at commit {cycle.Commit}; the tests it ran are not repeated at this one");
        }

        return cycle;
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        Config config = workspace.Config;
        var options = new RunOptions(parsed.GetValue(_failFast), parsed.Integer(_retries, 0, Config.MostRetries) ?? config.Retries, parsed.Duration(_timeout) ?? config.Timeout);
        bool rest = parsed.GetValue(_rest);
        string? name = parsed.GetValue(CommonOptions.Cycle);

        using var interrupt = new Interrupt();
        await using IRunner runner = workspace.CreateRunner();
        using HistoryStore store = rest ? HistoryStore.Open(workspace.StorePath) : HistoryStore.Create(workspace.StorePath);
        string? commit = await Git.HeadAsync(workspace.Root);
        Cycle cycle = rest ? Resume(store, name, commit) : Cycle.Begin(name, commit);
        PlanRequest request = await PlanningOptions.ReadAsync(parsed, workspace, store);
        var recorder = new Recorder(store, cycle, request.Changes);
        Plan plan = Planner.Plan(request with { Suite = await Workspace.ListAsync(runner, request.Lab, interrupt.Token), Done = rest ? store.Reported(cycle) : null }, store);
        if (plan.Batches.Count == 0 && plan.Omitted.Count > 0 && plan.Spare.Count == 0)
        {
            throw plan.Omitted.FindAll(test => test.Demand.Agents.Length > 0) is [_, ..] possible
                ? new InputException($"no test fits the budget{(request.Budget is null ? "" : $" of {request.Budget}")}, and the shortest takes {Durations.Format(Scheduling.Micros.ToTime(possible.Min(test => test.Startup + test.Duration)))}", "raise the budget")
                : new InputException("every agent that suits the tests is unavailable", "make one available");
        }

        plan.Warnings.ToList().ForEach(Terminal.Warn);
        Terminal.Error.Line((Opening(plan), Tone.Strong));
        RunResult result;
        using (var progress = new RunProgress(plan.Batches.Concat(plan.Spare).Sum(batch => batch.Tests.Length)))
        {
            result = await new Executor(runner, plan, options, recorder, progress).RunAsync(interrupt.Token);
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            JsonOutput.Print(json => RunSummary.Write(json, result, cycle.Name));
        }
        else
        {
            RunSummary.Print(result);
        }

        return result.Incomplete ? ExitCode.Incomplete : result.With(TestStatus.Failed).Count > 0 ? ExitCode.TestsFailed : ExitCode.Done;
    }

    private static string Opening(Plan plan) =>
        plan.Spare.Count > 0 ? $"Running as many of {Wording.Count(plan.Tests.Count + plan.LeftOut.Count, "test")} as fit the budget, on {Wording.Count(plan.Lab.Agents.Count, "agent")}; some have not been timed yet"
        : plan.Batches.Count > 0 ? $"Running {PlanView.Headline(plan)}"
        : "Nothing is left to run";
}
