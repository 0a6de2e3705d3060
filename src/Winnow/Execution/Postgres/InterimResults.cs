using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>
/// The results of a batch that is still running, kept on the server in case its agent dies. They are rows of
/// <c>winnow.result</c> with turns below zero. They count for the history but for no verdict, and the delivery of the
/// batch replaces them.
/// </summary>
internal static class InterimResults
{
    /// <summary>Stores results, unless the batch has been delivered or taken over. Returns whether it did.</summary>
    public static bool Send(PostgresDatabase database, ClaimKey claim, TestResult[] results)
    {
        const string Insert = """
            WITH stored AS (
                INSERT INTO winnow.result (cycle, batch, turn, agent, ran, failed, document)
                SELECT ?1, ?2, (SELECT least(min(turn), 0) - 1 FROM winnow.result WHERE cycle = ?1 AND batch = ?2),
                    ?4, 0, 0, ?5
                FROM winnow.batch
                WHERE cycle = ?1 AND id = ?2 AND turn = ?3
                    AND NOT EXISTS (SELECT FROM winnow.result WHERE cycle = ?1 AND batch = ?2 AND turn = ?3)
                RETURNING cycle, batch, turn)
            INSERT INTO winnow.unrecorded SELECT * FROM stored
            """;
        TestReport[] tests = Array.ConvertAll(results, result => TestReport.Of(result.Test, [result]));
        var soFar = new RunResult(tests, [], Interrupted: false, TimeSpan.Zero);
        string document = JsonOutput.Line(json => RunDocument.Write(json, soFar));
        database[Insert].WithAll(claim.Cycle, claim.Batch, claim.Turn, claim.Agent, document).Run();
        return database.Changes > 0;
    }

    /// <summary>Removes a batch's interim results, whichever agent sent them.</summary>
    public static void Drop(PostgresDatabase database, ClaimKey claim)
    {
        const string Delete = """
            WITH dropped AS (DELETE FROM winnow.result WHERE cycle = ?1 AND batch = ?2 AND turn < 0 RETURNING turn)
            DELETE FROM winnow.unrecorded
            WHERE EXISTS (SELECT FROM dropped) AND cycle = ?1 AND batch = ?2 AND turn < 0
            """;
        database[Delete].WithAll(claim.Cycle, claim.Batch).Run();
    }
}
