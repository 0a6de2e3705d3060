using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Execution.Postgres;
using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class StatusCommand : Command
{
    private readonly Option<string> _cycle = CommonOptions.Text("--cycle", "ID", "The cycle [default: the latest]");

    public StatusCommand()
        : base(
            "status",
            CommonOptions.Describe(
                "Show a cycle's progress, its agents and who holds what, on PostgreSQL.",
                "status --cycle night-812"
            )
        )
    {
        this.AddOptions(_cycle, CommonOptions.Config, CommonOptions.Store);
        SetAction(Run);
    }

    private static CycleStatus Read(string url, string? name)
    {
        if (!PostgresUrl.IsUrl(url))
        {
            throw new InputException(
                "status shows cycles that a PostgreSQL server coordinates",
                "name one with --store or WINNOW_STORE; for a file, see 'winnow report'"
            );
        }

        using HistoryStore store = HistoryStore.Open(url);
        if (store.Server is { } server && CycleStatus.Read(server, name) is { } status)
        {
            return status;
        }

        string cycle = name is null ? "cycle" : $"cycle {Wording.Quote(name)}";
        throw new InputException(
            new PostgresUrl(url).Shown,
            $"no {cycle} has run here lately",
            "check the project, or wait until the first agent has listed its tests"
        );
    }

    private void Run(ParseResult parsed)
    {
        CycleStatus status = Read(new Workspace(parsed).StorePath, parsed.GetValue(_cycle));
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json => StatusView.Write(json, status));
        }
        else
        {
            StatusView.Print(status);
        }
    }
}
