using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Execution.Recording;
using Winnow.Execution.Shards;
using Winnow.History.Postgres;
using Winnow.Planning;
using Winnow.Results;

namespace Winnow.Cli.Commands;

internal sealed class RecordCommand : Command
{
    private readonly Argument<string[]> _reports = new("REPORT")
    {
        Description =
            $"Files, folders or globs of {Report.Formats}, or of shards' results "
            + $"[default: {ShardResults.DefaultFolder}]",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> _agent = CommonOptions.Text(
        "--agent",
        "NAME",
        "The agent that ran the tests [default: the host named in the report]"
    );
    private readonly Option<string> _commit = CommonOptions.Text(
        "--commit",
        "ID",
        "The revision that was tested [default: git's HEAD]"
    );
    private readonly Option<string> _branch = CommonOptions.Text(
        "--branch",
        "NAME",
        "The branch that was tested [default: that of the CI job, or git's]"
    );
    private readonly Option<string> _plan = CommonOptions.Text(
        "--plan",
        "FILE",
        "Exit 3 unless every test of this plan has a result [default: the plan in the shards' results]"
    );
    private readonly Option<bool> _keepGoing = new("--keep-going")
    {
        Description = "Store the sound reports though others cannot be read, name those, and exit 3",
    };

    public RecordCommand()
        : base(
            "record",
            CommonOptions.Describe(
                "Store the results in test reports, or merge and check those of shards.",
                "record 'results/**/*.xml' --cycle build-812"
            )
        )
    {
        Arguments.Add(_reports);
        this.AddOptions(CommonOptions.Cycle, _agent, _plan, _commit, _branch, _keepGoing);
        this.AddOptions(RankingOptions.Since, RankingOptions.Changed, CommonOptions.Config, CommonOptions.Store);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        var request = new RecordRequest
        {
            Plan = parsed.GetValue(_plan) is { } plan ? SavedPlan.Read(plan, Terminal.Warn) : null,
            Sources = Sources(parsed, workspace),
            Changes = (await RankingOptions.ReadDiffAsync(parsed, workspace))?.Names ?? [],
            Cycle = parsed.GetValue(CommonOptions.Cycle),
            Commit = parsed.GetValue(_commit),
            Branch = parsed.GetValue(_branch),
            Agent = parsed.GetValue(_agent),
            KeepGoing = parsed.GetValue(_keepGoing),
            Root = workspace.Root,
            Store = workspace.StorePath,
            StateFolder = workspace.StateFolder,
            RefreshCheckpoints = workspace.RefreshCheckpoints,
        };
        Recorded recorded = await new RecordPipeline(request, Terminal.Warn, TimeProvider.System).RecordAsync();

        var view = new RecordView(recorded);
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(view.Write);
        }
        else
        {
            view.Print();
        }

        return recorded.IsComplete ? ExitCode.Done : ExitCode.Incomplete;
    }

    private string[] Sources(ParseResult parsed, Workspace workspace)
    {
        if (parsed.GetValue(_reports) is [_, ..] named)
        {
            return named;
        }

        if (Directory.Exists(workspace.ResultsFolder))
        {
            return [workspace.ResultsFolder];
        }

        // With no file there may still be a plan to check, or results that wait for a server.
        if (parsed.GetValue(_plan) is not null || PostgresUrl.IsUrl(workspace.StorePath))
        {
            return [];
        }

        throw new InputException("record needs a report", "name files, folders or globs; see 'winnow record --help'");
    }
}
