using System.Text.Json;
using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>Names one claim of a batch on the server.</summary>
/// <param name="Cycle">The id of the posted cycle.</param>
/// <param name="Agent">Who claimed it.</param>
/// <param name="Session">That agent's process.</param>
/// <param name="Batch">The batch's id.</param>
/// <param name="Turn">Which claim of it this is, from 1. Only the last may deliver.</param>
internal sealed record ClaimKey(long Cycle, string Agent, long Session, int Batch, int Turn);

/// <summary>What came of one claim of a batch.</summary>
/// <param name="Claim">The claim.</param>
/// <param name="Result">Its tests. Those with no attempt go back on offer.</param>
/// <param name="Halt">Whether the cycle is to start no more.</param>
internal sealed record Delivery(ClaimKey Claim, RunResult Result, bool Halt)
{
    public static Delivery Read(JsonInput json)
    {
        var claim = new ClaimKey(
            Key("board"),
            json.Required("agent").Text,
            Key("session"),
            (int)Key("batch"),
            (int)Key("turn")
        );
        return new Delivery(claim, RunDocument.Read(json), json.Flag("halt"));

        long Key(string name)
        {
            JsonInput field = json.Required(name);
            if (!long.TryParse(field.Text, out long key))
            {
                throw field.Error($"'{name}' cannot be read", RunDocument.Remedy);
            }

            return key;
        }
    }

    public void Write(Utf8JsonWriter json)
    {
        // A number in JSON would not hold all 64 bits of these two.
        json.WriteString("board", $"{Claim.Cycle}");
        json.WriteString("session", $"{Claim.Session}");
        json.WriteString("agent", Claim.Agent);
        json.WriteNumber("batch", Claim.Batch);
        json.WriteNumber("turn", Claim.Turn);
        json.WriteFlag("halt", Halt);
        RunDocument.Write(json, Result);
    }

    /// <summary>
    /// Hands it to the server, which counts it once however often it comes. False where the batch has gone to another
    /// agent.
    /// </summary>
    public bool Send(PostgresDatabase database)
    {
        TestReport[] ran = [.. Result.Ran];
        int failed = ran.Count(test => test.Status == TestStatus.Failed);
        TestId[] rest = [.. Result.Unrun];

        // Another agent would get no result for a test either, where the runner gave none.
        bool hopeless = Result.Has(TestStatus.Missing);
        string document = JsonOutput.Line(json =>
            RunDocument.Write(json, Result with { Tests = ran, Interrupted = false })
        );
        Statement deliver = database["SELECT winnow.deliver(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"]
            .WithAll(Claim.Cycle, Claim.Agent, Claim.Session, Claim.Batch, Claim.Turn)
            .WithAll(document, ran.Length, failed, rest, hopeless, Halt);
        return deliver.Scalar() == 1;
    }
}
