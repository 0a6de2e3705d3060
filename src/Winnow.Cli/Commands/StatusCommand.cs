using System.CommandLine;
using System.Text.Json;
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
        Array.ForEach([_cycle, CommonOptions.Config, CommonOptions.Store], Options.Add);
        SetAction(Run);
    }

    private static string Word(AgentState state) => state.ToString().ToLowerInvariant();

    private static void Print(CycleStatus status)
    {
        Terminal screen = Terminal.Out;
        screen.Line(
            (
                $"Cycle {status.Board.Cycle.Name}: {status.State}",
                status.State is "incomplete" or "failed" ? Tone.Bad : Tone.Strong
            ),
            $". {status.Ran:N0} ran, {status.Failed:N0} failed, {status.Running:N0} running, {status.Waiting:N0} to go, {status.LeftOut:N0} left out. Began {Timestamps.Format(status.Board.Cycle.Time!.Value)}."
        );
        screen.Line();
        screen.Table(
            ["agent", "state", " for", " ran", "host", "work"],
            [
                .. status.Members.Select(agent =>
                    new[]
                    {
                        agent.Name,
                        Word(agent.State),
                        agent.Seconds is { } seconds ? Durations.Format(Math.Floor(seconds)) : "",
                        $"{agent.Ran:N0}",
                        agent.Host ?? "",
                        agent.State == AgentState.Waiting
                            ? $"waits for {Wording.Some(agent.Resources)}"
                            : Wording.Some(agent.Tests, 1),
                    }
                ),
            ]
        );
        screen.Line();
        if (status.Holds.Count == 0)
        {
            screen.Line("No resource is held.");
        }
        else
        {
            screen.Table(
                ["resource", "held by", " for", "project", "cycle", "test"],
                [
                    .. status.Holds.Select(hold =>
                        new[]
                        {
                            hold.Resource,
                            hold.Agent,
                            Durations.Format(Math.Floor(hold.Seconds)),
                            hold.Project,
                            hold.Cycle,
                            hold.Test,
                        }
                    ),
                ]
            );
        }
    }

    private static void Write(Utf8JsonWriter json, CycleStatus status)
    {
        json.WriteString("cycle", status.Board.Cycle.Name);
        json.WriteString("status", status.State);
        json.WriteString("began", Timestamps.Format(status.Board.Cycle.Time!.Value));
        json.WriteNumber("ran", status.Ran);
        json.WriteNumber("failed", status.Failed);
        json.WriteNumber("running", status.Running);
        json.WriteNumber("waiting", status.Waiting);
        json.WriteNumber("leftOut", status.LeftOut);
        json.WriteObjects("agents", status.Members, agent =>
        {
            json.WriteString("name", agent.Name);
            json.WriteString("state", Word(agent.State));
            json.WriteString("host", agent.Host);
            json.WriteNumber("ran", agent.Ran);
            json.WriteStrings("tests", agent.Tests);
            json.WriteStrings("resources", agent.Resources);
        });
        json.WriteObjects("holds", status.Holds, hold =>
        {
            json.WriteString("resource", hold.Resource);
            json.WriteString("agent", hold.Agent);
            json.WriteString("project", hold.Project);
            json.WriteString("cycle", hold.Cycle);
            json.WriteString("test", hold.Test);
            json.WriteNumber("duration", Math.Round(hold.Seconds, 3));
        });
    }

    private void Run(ParseResult parsed)
    {
        (string url, string? name) = (new Workspace(parsed).StorePath, parsed.GetValue(_cycle));
        using HistoryStore store = PostgresUrl.Names(url)
            ? HistoryStore.Open(url)
            : throw new InputException(
                "status shows cycles that a PostgreSQL server coordinates",
                "name one with --store or WINNOW_STORE; for a file, see 'winnow report'"
            );
        CycleStatus status = (store.Server is { } server ? CycleStatus.Read(server, name) : null)
            ?? throw new InputException(
                new PostgresUrl(url).Shown,
                name is null ? "no cycle has run here lately" : $"no cycle {Wording.Quote(name)} has run here lately",
                "check the project, or wait until the first agent has listed its tests"
            );
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json => Write(json, status));
        }
        else
        {
            Print(status);
        }
    }
}
