using System.Text.Json;
using Winnow.Execution;
using Winnow.Execution.Postgres;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>A cycle on PostgreSQL, for people and as JSON.</summary>
internal static class StatusView
{
    public static void Print(CycleStatus status)
    {
        Terminal screen = Terminal.Out;
        Tone tone = status.State is CycleState.Incomplete or CycleState.Failed ? Tone.Bad : Tone.Strong;
        screen.Line(
            ($"Cycle {status.Posted.Cycle.Name}: {Word(status.State)}", tone),
            $". {status.Ran:N0} ran, {status.Failed:N0} failed, {status.Running:N0} running",
            $", {status.Waiting:N0} to go, {status.LeftOut:N0} left out. Began {Began(status)}."
        );
        screen.Line();
        screen.Table(["agent", "state", " for", " ran", "host", "work"], status.Agents.ConvertAll(Row));
        screen.Line();
        if (status.Holds.Count == 0)
        {
            screen.Line("No resource is held.");
            return;
        }

        screen.Table(["resource", "held by", " for", "project", "cycle", "test"], status.Holds.ConvertAll(Row));
    }

    public static void Write(Utf8JsonWriter json, CycleStatus status)
    {
        json.WriteString("cycle", status.Posted.Cycle.Name);
        json.WriteString("status", Word(status.State));
        json.WriteString("began", Began(status));
        json.WriteNumber("ran", status.Ran);
        json.WriteNumber("failed", status.Failed);
        json.WriteNumber("running", status.Running);
        json.WriteNumber("waiting", status.Waiting);
        json.WriteNumber("leftOut", status.LeftOut);
        json.WriteObjects("agents", status.Agents, agent => WriteAgent(json, agent));
        json.WriteObjects("holds", status.Holds, hold => WriteHold(json, hold));
    }

    private static string Word(Enum state) => state.ToString().ToLowerInvariant();

    private static string Began(CycleStatus status) => Timestamps.Format(status.Posted.Cycle.Time!.Value);

    private static string WholeSeconds(double? seconds) =>
        seconds is { } known ? Durations.Format(Math.Floor(known)) : "";

    private static string[] Row(AgentStatus agent)
    {
        string work =
            agent.State == AgentState.Waiting
                ? $"waits for {Wording.Some(agent.Resources)}"
                : Wording.Some(agent.Tests, most: 1);
        return [agent.Name, Word(agent.State), WholeSeconds(agent.Seconds), $"{agent.Ran:N0}", agent.Host ?? "", work];
    }

    private static string[] Row(ResourceHold hold) =>
        [hold.Resource, hold.Agent, WholeSeconds(hold.Seconds), hold.Project, hold.Cycle, hold.Test];

    private static void WriteAgent(Utf8JsonWriter json, AgentStatus agent)
    {
        json.WriteString("name", agent.Name);
        json.WriteString("state", Word(agent.State));
        json.WriteString("host", agent.Host);
        json.WriteNumber("ran", agent.Ran);
        json.WriteStrings("tests", agent.Tests);
        json.WriteStrings("resources", agent.Resources);
    }

    private static void WriteHold(Utf8JsonWriter json, ResourceHold hold)
    {
        json.WriteString("resource", hold.Resource);
        json.WriteString("agent", hold.Agent);
        json.WriteString("project", hold.Project);
        json.WriteString("cycle", hold.Cycle);
        json.WriteString("test", hold.Test);
        json.WriteNumber("duration", RunDocument.Seconds(TimeSpan.FromSeconds(hold.Seconds)));
    }
}
