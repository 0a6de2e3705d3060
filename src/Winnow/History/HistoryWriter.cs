using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Results;

namespace Winnow.History;

/// <summary>
/// The changes of one transaction, table by table. See <see cref="HistoryStore.Write{T}"/>. This part holds cycles and
/// their results; <see cref="CycleRecorder"/> puts the steps of a run together.
/// </summary>
internal sealed partial class HistoryWriter(Database database, TestTable tests)
{
    private const int AttemptColumns = 9;

    private readonly Dictionary<string, CycleRow> _cycles = [];
    private readonly Dictionary<string, long> _agents = [];

    public bool Has(string cycle) => database["SELECT 1 FROM cycle WHERE name = ?"].With(cycle).Scalar() is not null;

    /// <summary>Adds attempts to a cycle, which is made the latest if it is new.</summary>
    /// <param name="cycle">The cycle.</param>
    /// <param name="attempts">The attempts.</param>
    /// <param name="listed">Whether the ids are a runner's own. See <see cref="TestTable.RowId"/>.</param>
    /// <returns>How many there were.</returns>
    public long Add(Cycle cycle, IEnumerable<Attempt> attempts, bool listed = false)
    {
        CycleRow row = RowOf(cycle);
        long before = row.LastSequence;
        Statement insert = database.Appender("attempt", AttemptColumns);
        foreach (Attempt attempt in attempts)
        {
            row.LastSequence++;
            insert
                .With(row.Id)
                .With(row.LastSequence)
                .With(tests.RowId(attempt.Test, listed))
                .With((long)attempt.Outcome)
                .With(attempt.Duration)
                .With(AgentId(attempt.Agent))
                .With(attempt.Time)
                .With(attempt.Retry)
                .With(attempt.Part)
                .Run();
        }

        if (row.LastSequence > before)
        {
            MarkChanged(row);
        }

        return row.LastSequence - before;
    }

    /// <summary>Says that the cycle's suite was these tests and those with attempts.</summary>
    public void AddUnrun(Cycle cycle, IEnumerable<TestId> suite)
    {
        CycleRow row = RowOf(cycle);
        MarkListed(cycle);
        bool changed = false;
        HashSet<long> known =
        [
            .. database["SELECT test FROM unrun WHERE cycle = ?1 UNION ALL SELECT test FROM attempt WHERE cycle = ?1"]
                .With(row.Id)
                .ToList(found => found.Long(0)),
        ];
        Statement insert = database.Appender("unrun", 2);
        foreach (TestId test in suite)
        {
            long testRow = tests.RowId(test, listed: true);
            if (known.Add(testRow))
            {
                insert.With(row.Id).With(testRow).Run();
                changed = true;
            }
        }

        if (changed)
        {
            MarkChanged(row);
        }
    }

    /// <summary>Says that a cycle's tests are known, unless that has been said.</summary>
    public void MarkListed(Cycle cycle)
    {
        CycleRow row = RowOf(cycle);
        CycleListing listing = cycle.IsNarrowed ? CycleListing.Narrowed : CycleListing.Whole;
        database["UPDATE cycle SET listed = ? WHERE id = ? AND listed = 0"].With((long)listing).With(row.Id).Run();
        if (database.Changes > 0)
        {
            MarkChanged(row);
        }
    }

    /// <inheritdoc cref="MapTable.Add"/>
    public void AddMap(ImpactMap map, string? cycle = null) => new MapTable(database).Add(map, cycle);

    /// <summary>Says which files had changed for a cycle.</summary>
    public void AddChanges(Cycle cycle, IEnumerable<string> files)
    {
        CycleRow row = RowOf(cycle);
        foreach (string file in files)
        {
            database["INSERT INTO change VALUES (?, ?) ON CONFLICT DO NOTHING"].With(row.Id).With(file).Run();
            if (database.Changes > 0)
            {
                MarkChanged(row);
            }
        }
    }

    /// <summary>
    /// Adds a report, unless it is there already: in this cycle if the user named one, else in any.
    /// Returns whether it was added.
    /// </summary>
    public bool Record(Report report, Cycle cycle, bool cycleWasNamed, string? agent)
    {
        const string Recorded = """
            SELECT 1 FROM report JOIN cycle ON cycle.id = report.cycle
            WHERE hash = ?1 AND agent = ?2 AND (?3 IS NULL OR name = ?3)
            """;
        string? onlyIn = cycleWasNamed ? cycle.Name : null;
        if (database[Recorded].With(report.Hash).With(agent ?? "").With(onlyIn).Scalar() is not null)
        {
            return false;
        }

        tests.Expect(report.Attempts.Count);
        Add(cycle, report.Attempts.Select(FillIn));
        MarkRecorded(report.Hash, agent ?? "", cycle);
        return true;

        Attempt FillIn(Attempt attempt) =>
            attempt with
            {
                Agent = agent ?? attempt.Agent,
                Time = attempt.Time ?? cycle.Time,
            };
    }

    private void MarkRecorded(string hash, string agent, Cycle cycle)
    {
        long id = RowOf(cycle).Id;
        database["INSERT INTO report VALUES (?, ?, ?) ON CONFLICT DO NOTHING"].With(hash).With(agent).With(id).Run();
    }

    /// <summary>Drops the checkpoints that have learned from a cycle as it was before.</summary>
    private void MarkChanged(CycleRow cycle)
    {
        if (cycle.Changed)
        {
            return;
        }

        cycle.Changed = true;
        database["UPDATE cycle SET revision = revision + 1 WHERE id = ?"].With(cycle.Id).Run();
        database["DELETE FROM checkpoint WHERE position >= ?"].With(cycle.Position).Run();
    }

    /// <summary>The cycle's row, which is added as the latest if there is none.</summary>
    private CycleRow RowOf(Cycle cycle)
    {
        const string Upsert = """
            INSERT INTO cycle (name, position, "commit", time, branch, edits)
            VALUES (?1, (SELECT coalesce(max(position), 0) + 1 FROM cycle), ?2, ?3, ?4, ?5)
            ON CONFLICT (name) DO UPDATE SET "commit" = coalesce(cycle."commit", ?2), time = coalesce(cycle.time, ?3),
                branch = coalesce(cycle.branch, ?4), edits = coalesce(cycle.edits, ?5)
            RETURNING id, position
            """;
        if (_cycles.TryGetValue(cycle.Name, out CycleRow? known))
        {
            return known;
        }

        CycleRow row = database[Upsert]
            .With(cycle.Name)
            .With(cycle.Commit)
            .With(cycle.Time)
            .With(cycle.Branch)
            .With(cycle.Edits)
            .ToList(found => new CycleRow(found.Long(0), found.Long(1)))[0];
        row.LastSequence = database["SELECT max(sequence) FROM attempt WHERE cycle = ?"].With(row.Id).Scalar() ?? 0;
        _cycles[cycle.Name] = row;
        return row;
    }

    private long? AgentId(string? name)
    {
        const string Upsert = """
            INSERT INTO agent (name) VALUES (?) ON CONFLICT (name) DO UPDATE SET name = excluded.name RETURNING id
            """;
        if (name is null)
        {
            return null;
        }

        if (!_agents.TryGetValue(name, out long id))
        {
            id = database[Upsert].With(name).ToList(row => row.Long(0))[0];
            _agents[name] = id;
        }

        return id;
    }

    private sealed record CycleRow(long Id, long Position)
    {
        /// <summary>The number of its last attempt, counting from 1.</summary>
        public long LastSequence { get; set; }

        /// <summary>Whether this transaction has changed it.</summary>
        public bool Changed { get; set; }
    }
}
