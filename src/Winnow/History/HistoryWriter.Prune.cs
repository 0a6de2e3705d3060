namespace Winnow.History;

/// <summary>Removes old cycles.</summary>
internal sealed partial class HistoryWriter
{
    /// <summary>
    /// Removes the cycles that are neither among the latest nor recent enough. One without a time counts as recent.
    /// </summary>
    public (long Cycles, long Attempts) Prune(int keep, DateTimeOffset? before)
    {
        // SQLite takes no offset without a limit.
        const string Doomed = """
            SELECT id FROM (SELECT * FROM cycle ORDER BY position DESC LIMIT 9223372036854775807 OFFSET ?1) AS older
            WHERE ?2 IS NULL OR time < ?2
            """;
        const string DeleteOrphans = """
            DELETE FROM report WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM unrun WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM change WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM plan WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM output WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM overrun WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM dependence WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM awaited WHERE cycle NOT IN (SELECT id FROM cycle);
            DELETE FROM test WHERE id IN (
                SELECT id FROM test EXCEPT SELECT test FROM attempt EXCEPT SELECT test FROM unrun);
            DELETE FROM checkpoint;
            """;
        List<long> doomed = database[Doomed].With(keep).With(before).ToList(row => row.Long(0));
        long attempts = 0;
        foreach (long cycle in doomed)
        {
            database["DELETE FROM attempt WHERE cycle = ?"].With(cycle).Run();
            attempts += database.Changes;
            database["DELETE FROM cycle WHERE id = ?"].With(cycle).Run();
        }

        if (doomed.Count > 0)
        {
            database.Execute(DeleteOrphans);
        }

        return (doomed.Count, attempts);
    }
}
