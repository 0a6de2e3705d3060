using System.CommandLine;
using Winnow.Cli.Commands;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.Execution;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Runners;

namespace Winnow.Cli.Run;

internal sealed class RunCommand : Command
{
    /// <summary>
    /// Calls to the store block their thread, which must not hold up timeouts and heartbeats on one core.
    /// </summary>
    private const int SpareThreads = 4;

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
    private readonly Option<bool> _map = new("--map")
    {
        Description = "Also record the functions and files that each test uses, for --since",
    };
    private readonly Option<bool> _verbose = new("--verbose")
    {
        Description = "Show what passing tests print too, and put it in the --junit report",
    };

    public RunCommand()
        : base(
            "run",
            CommonOptions.Describe("List, plan and run the tests, and record the results.", "run --budget 5m")
        )
    {
        this.AddOptions([.. PlanningOptions.All, _failFast, _retries, _timeout, _rest, _map, _verbose]);
        ListingOptions.AddTo(this);
        this.AddOptions([CommonOptions.Cycle, .. RunFiles.Options, .. MachineOptions.All]);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static async Task<FinishedRun> ExecuteAsync(RunRequest request, IRunner runner)
    {
        ThreadPool.GetMinThreads(out int workers, out int completions);
        ThreadPool.SetMinThreads(workers + SpareThreads, completions);
        using var interrupt = new Interrupt();
        using var progress = new RunProgress(request.Options.Verbose);
        return await RunPipeline.RunAsync(request, runner, progress, TimeProvider.System, interrupt.Token);
    }

    /// <summary>Other machines, and the map, would take the result of a part for that of the whole test.</summary>
    private static void RequireWholeTests(RunRequest request)
    {
        if (request.Options.InPart && (request.Map || request.Machine.IsOneOfMany))
        {
            throw new InputException(
                "the arguments after -- may select a part of a test, which --map and shards cannot take",
                "select whole tests with --only"
            );
        }
    }

    private static int ExitCodeOf(RunResult result)
    {
        if (result.Incomplete)
        {
            return ExitCode.Incomplete;
        }

        return result.Has(TestStatus.Failed) ? ExitCode.TestsFailed : ExitCode.Done;
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        RunRequest request = ReadRequest(parsed, workspace);
        RequireWholeTests(request);
        RunFiles.Begin(parsed);
        FinishedRun run;
        try
        {
            request = request with { Planning = await PlanningOptions.ReadAsync(parsed, workspace, RunFiles.Options) };
            run = await ExecuteAsync(request, workspace.CreateRunner());
        }
        catch (Exception error) when (error is RunnerException or InputException)
        {
            RunFiles.Save(parsed, RunResult.Broken(error));
            throw;
        }

        RunFiles.Save(parsed, run.Result);
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json => RunSummary.Write(json, run.Result, run.Cycle.Name));
        }
        else
        {
            RunSummary.Print(run.Result, offerRest: !request.Machine.IsOneOfMany);
        }

        return ExitCodeOf(run.Result);
    }

    /// <summary>All but the options that shape the plan.</summary>
    private RunRequest ReadRequest(ParseResult parsed, Workspace workspace)
    {
        Config config = workspace.Config;
        bool rest = parsed.GetValue(_rest);
        return new RunRequest
        {
            Options = new RunOptions(
                parsed.GetValue(_failFast),
                parsed.Integer(_retries, 0, Config.MostRetries) ?? config.Retries,
                parsed.Duration(_timeout) ?? config.Timeout
            )
            {
                ConfirmTime = config.ConfirmTime,
                Verbose = parsed.GetValue(_verbose),
                InPart = config.SelectsWithinTests(ListingOptions.Read(parsed)),
            },
            Machine = MachineOptions.Read(parsed, onServer: PostgresUrl.IsUrl(workspace.StorePath), rest),
            Timing = MachineOptions.ReadTiming(parsed),
            Planning = config.ToRequest(workers: null),
            Cycle = parsed.GetValue(CommonOptions.Cycle),
            Rest = rest,
            Map = parsed.GetValue(_map),
            Root = workspace.Root,
            Store = workspace.StorePath,
            StateFolder = workspace.StateFolder,
            ResultsFolder = workspace.ResultsFolder,
        };
    }
}
