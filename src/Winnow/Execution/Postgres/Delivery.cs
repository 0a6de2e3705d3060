using System.Text.Json;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>What came of one claim of a batch.</summary>
/// <param name="Board">The board's id.</param>
/// <param name="Agent">Who ran it.</param>
/// <param name="Session">That agent's process.</param>
/// <param name="Batch">The batch's id.</param>
/// <param name="Turn">Which claim of it this was.</param>
/// <param name="Result">Its tests. Those with no attempt go back on offer.</param>
/// <param name="Halt">Whether the cycle is to start no more.</param>
internal sealed record Delivery(
    long Board,
    string Agent,
    long Session,
    int Batch,
    int Turn,
    RunResult Result,
    bool Halt
)
{
    public static Delivery Read(JsonInput json)
    {
        long Key(string name) =>
            long.TryParse(json.Required(name).Text, out long key)
                ? key
                : throw json.Required(name).Error($"'{name}' cannot be read", "use the file as winnow wrote it");
        return new Delivery(
            Key("board"),
            json.Required("agent").Text,
            Key("session"),
            (int)Key("batch"),
            (int)Key("turn"),
            RunDocument.Read(json),
            json.Flag("halt")
        );
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteString("board", $"{Board}");
        json.WriteString("session", $"{Session}");
        json.WriteString("agent", Agent);
        json.WriteNumber("batch", Batch);
        json.WriteNumber("turn", Turn);
        json.WriteFlag("halt", Halt);
        RunDocument.Write(json, Result);
    }

    /// <summary>Hands it to the server, which counts it once however often it comes. False where the batch has gone to another agent.</summary>
    public bool Send(PostgresDatabase database)
    {
        TestReport[] ran = [.. Result.Ran];
        string document = JsonOutput.Line(json =>
            RunDocument.Write(json, Result with { Tests = ran, Interrupted = false })
        );
        return database["SELECT winnow.deliver(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"]
                .WithAll(
                    Board,
                    Agent,
                    Session,
                    Batch,
                    Turn,
                    document,
                    ran.Length,
                    ran.Count(test => test.Status == TestStatus.Failed),
                    Result.Unrun.ToArray(),
                    Result.Tests.Any(test => test.Status == TestStatus.Missing),
                    Halt
                )
                .Scalar() == 1;
    }
}
