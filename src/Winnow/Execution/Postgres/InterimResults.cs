using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>
/// The results of batches that have not been delivered, in the table <c>winnow.interim</c>. They count for no verdict.
/// If their agent dies they enter the history, and if another then runs the batch again they leave it.
/// </summary>
internal static class InterimResults
{
    /// <summary>The ids of the posted cycles that have some that are not in the history.</summary>
    public const string CyclesWithUnrecorded = "SELECT cycle FROM winnow.interim WHERE NOT recorded";

    /// <summary>
    /// The deliveries that outdate a row i: that of its own claim, or a later one that ran something.
    /// </summary>
    private const string Outdating = """
        SELECT FROM winnow.result r
        WHERE (r.cycle, r.batch) = (i.cycle, i.batch) AND (r.turn = i.turn OR (r.turn > i.turn AND r.ran > 0))
        """;

    /// <summary>
    /// Makes the table if it is not there. That is no migration, because a release that does not know the table can
    /// go on using the same server.
    /// </summary>
    public static void EnsureTable(PostgresDatabase database)
    {
        const string Create = """
            CREATE TABLE IF NOT EXISTS interim (
                cycle    bigint REFERENCES cycle ON DELETE CASCADE,
                arrival  bigint GENERATED ALWAYS AS IDENTITY,
                batch    integer NOT NULL,
                turn     integer NOT NULL,
                document text NOT NULL,
                recorded boolean NOT NULL DEFAULT false,
                PRIMARY KEY (cycle, arrival)
            )
            """;
        if (database["SELECT to_regclass('winnow.interim') IS NULL"].Scalar() == 1)
        {
            database.WriteSchema(PostedCycle.Schema, () => database.Execute(Create));
        }
    }

    /// <returns>How many results it stored.</returns>
    public static int Add(PostgresDatabase database, ClaimKey claim, TestResult[] results)
    {
        TestReport[] tests = Array.ConvertAll(results, result => TestReport.Of(result.Test, [result]));
        var soFar = new RunResult(tests, [], Interrupted: false, TimeSpan.Zero);
        database["INSERT INTO winnow.interim (cycle, batch, turn, document) VALUES (?, ?, ?, ?)"]
            .WithAll(claim.Cycle, claim.Batch, claim.Turn, JsonOutput.Line(json => RunDocument.Write(json, soFar)))
            .Run();
        return results.Length;
    }

    /// <summary>Removes the outdated ones, and gives those among them that had entered the history.</summary>
    public static List<RunResult> TakeOutdated(PostgresDatabase database, PostedCycle posted)
    {
        const string Take = $"""
            WITH outdated AS (
                DELETE FROM winnow.interim i WHERE cycle = ? AND EXISTS ({Outdating}) RETURNING document, recorded)
            SELECT document FROM outdated WHERE recorded
            """;
        return posted.ReadDocuments(database, Take);
    }

    /// <summary>Gives those that are not in the history, and marks them as being there.</summary>
    public static List<RunResult> TakeUnrecorded(PostgresDatabase database, PostedCycle posted)
    {
        const string Take = $"""
            WITH taken AS (
                UPDATE winnow.interim i SET recorded = true
                WHERE cycle = ? AND NOT recorded AND NOT EXISTS ({Outdating})
                RETURNING arrival, document)
            SELECT document FROM taken ORDER BY arrival
            """;
        return posted.ReadDocuments(database, Take);
    }
}
