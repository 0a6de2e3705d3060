using Microsoft.Data.Sqlite;
using Winnow.History.Postgres;
using Winnow.History.Sqlite;
using Winnow.Model;

namespace Winnow.History;

/// <summary>The history of results, in a SQLite file or a PostgreSQL schema.</summary>
internal sealed class HistoryStore : IDisposable
{
    private readonly Database _database;
    private readonly bool _wholeCyclesOnly;

    private HistoryStore(Database database, bool wholeCyclesOnly = false) =>
        (_database, _wholeCyclesOnly) = (database, wholeCyclesOnly);

    /// <summary>The store as messages name it.</summary>
    public string Path => _database.Path;

    /// <summary>The server that machines share, if the store is on one.</summary>
    public PostgresDatabase? Server => _database as PostgresDatabase;

    /// <summary>Opens a store to add to it, creating it if need be.</summary>
    public static HistoryStore Create(string path) => new(Stores.Connect(path, create: true)!);

    /// <summary>Opens a store. One that does not exist reads as empty, and is not created.</summary>
    public static HistoryStore Open(string path) => TryOpen(path) ?? Empty();

    public static HistoryStore? TryOpen(string path) =>
        Stores.Connect(path, create: false) is { } database ? new(database) : null;

    /// <summary>A store that lives in memory only.</summary>
    public static HistoryStore Empty() => new(SqliteDatabase.OpenStore("history", SqliteOpenMode.Memory));

    /// <summary>
    /// The same store without the cycles of which it has only some shards' results. Machines that each keep their own
    /// results still agree on this view. Disposing the store disposes it.
    /// </summary>
    public HistoryStore WholeCycles() =>
        _database["SELECT 1 FROM awaited LIMIT 1"].Scalar() is null ? this : new(_database, wholeCyclesOnly: true);

    /// <summary>Makes changes in one transaction: all of them, or none if the work throws.</summary>
    public T Write<T>(Func<HistoryWriter, T> work) => _database.Write(() => work(new HistoryWriter(_database)));

    public void Write(Action<HistoryWriter> work) =>
        Write(writer =>
        {
            work(writer);
            return true;
        });

    /// <summary>Makes several reads see the same state, whatever other processes write meanwhile.</summary>
    public T Snapshot<T>(Func<T> work) => _database.Read(work);

    public Dictionary<string, RunnerCost> RunnerCosts() =>
        _database["SELECT name, startup, pace FROM runner_cost"]
            .ToList(row => (row.Text(0), new RunnerCost(row.Double(1) ?? 0, row.Double(2) ?? 1)))
            .ToDictionary();

    /// <summary>The cycle of this name, or without a name the one that the last <c>run</c> filled.</summary>
    public Cycle? FindRun(string? name) =>
        _database[
            """SELECT name, "commit", time FROM cycle WHERE name = ?1 OR (?1 IS NULL AND run > 0) ORDER BY run DESC LIMIT 1"""
        ]
            .With(name)
            .ToList(ReadCycle)
            .SingleOrDefault();

    /// <summary>The keys of the tests that have a result in a cycle.</summary>
    public HashSet<TestId> Reported(Cycle cycle) =>
        new(
            _database[
                "SELECT t.name FROM cycle c JOIN attempt a ON a.cycle = c.id JOIN test t ON t.id = a.test WHERE c.name = ?"
            ]
                .With(cycle.Name)
                .ToList(row => new TestId(row.Text(0))),
            TestId.ByHistoryKey
        );

    /// <summary>The cycles in a range of positions, oldest first.</summary>
    public IEnumerable<CycleResults> Cycles(long after = 0, long through = long.MaxValue)
    {
        var reader = new CycleReader(_database);
        foreach (
            (long id, bool listed, Cycle cycle) in _database[
                """SELECT name, "commit", time, id, listed FROM cycle WHERE position > ? AND position <= ? AND (? = 0 OR id NOT IN (SELECT cycle FROM awaited)) ORDER BY position"""
            ]
                .With(after)
                .With(through)
                .With(_wholeCyclesOnly ? 1 : 0)
                .ToList(row => (row.Long(3), row.Int(4) == 1, ReadCycle(row)))
        )
        {
            List<Attempt> attempts = reader.Attempts(id);
            yield return new CycleResults(cycle, attempts)
            {
                Unrun = listed ? reader.Unrun(id, attempts) : null,
                Changes = reader.Changes(id),
            };
        }
    }

    public CycleResults? Cycle(string name) =>
        _database["SELECT position FROM cycle WHERE name = ?"].With(name).Scalar() is { } position
            ? Cycles(position - 1, position).First()
            : null;

    /// <summary>The position before the latest cycles that stay within both limits. The very latest with results is always among those.</summary>
    public long PositionBefore(long results, int cycles)
    {
        Statement row = _database[
            "SELECT position, (SELECT max(sequence) FROM attempt WHERE cycle = id) FROM cycle ORDER BY position DESC"
        ];
        for (long taken = 0; row.Next(); taken += row.Long(1))
        {
            if (taken > 0 && (taken + row.Long(1) > results || --cycles <= 0))
            {
                long position = row.Long(0);
                row.Reset();
                return position;
            }
        }

        return 0;
    }

    /// <summary>A number that changes whenever the cycles up to a position do.</summary>
    public long Revision(long through) =>
        _database["SELECT sum(revision) * 1000003 + count(*) FROM cycle WHERE position <= ?"].With(through).Scalar()
        ?? 0;

    /// <summary>The position up to which a checkpoint of this name and version has learned; 0 if there is none.</summary>
    public long CheckpointPosition(string name, int version) =>
        _database["SELECT position FROM checkpoint WHERE name = ? AND version = ?"]
            .With(Checkpoint(name))
            .With(version)
            .Scalar()
        ?? 0;

    public byte[] CheckpointState(string name) =>
        _database["SELECT state FROM checkpoint WHERE name = ?"]
            .With(Checkpoint(name))
            .ToList(row => row.Bytes(0).ToArray())[0];

    /// <summary>Saves a checkpoint, unless its cycles have changed since that revision or the store cannot be written.</summary>
    public void TrySaveCheckpoint(string name, int version, long position, long revision, byte[] state)
    {
        try
        {
            Write(_ =>
            {
                if (Revision(position) == revision)
                {
                    _database["DELETE FROM checkpoint WHERE name = ?"].With(Checkpoint(name)).Run();
                    _database["INSERT INTO checkpoint VALUES (?, ?, ?, ?)"]
                        .With(Checkpoint(name))
                        .With(version)
                        .With(position)
                        .WithBytes(state)
                        .Run();
                }
            });
        }
        catch (InputException)
        {
            // A read-only history can still be planned from.
        }
    }

    /// <summary>Which reports were recorded, for which agent and into which cycle.</summary>
    public List<(string Hash, string Agent, Cycle Cycle)> Reports() =>
        _database["""SELECT name, "commit", time, hash, agent FROM report JOIN cycle ON cycle.id = report.cycle"""]
            .ToList(row => (row.Text(3), row.Text(4), ReadCycle(row)));

    /// <summary>The plan of the cycle of this name, if one is kept.</summary>
    public StoredPlan? PlanOf(string cycle) =>
        _database["SELECT pinned, document FROM plan JOIN cycle ON cycle.id = plan.cycle WHERE name = ?"]
            .With(cycle)
            .ToList(row => new StoredPlan(row.Int(0) == 1, row.Bytes(1).ToArray()))
            .SingleOrDefault();

    /// <summary>What the failed tests of a recent run printed.</summary>
    public Dictionary<TestId, string> Outputs(string cycle) =>
        _database["SELECT test, text FROM output JOIN cycle ON cycle.id = output.cycle WHERE name = ?"]
            .With(cycle)
            .ToList(row => (Test: new TestId(row.Text(0)), Text: row.Text(1)))
            .DistinctBy(row => row.Test)
            .ToDictionary();

    /// <summary>The planned tests of a recent run for which the time ran out.</summary>
    public List<TestId> Overrun(string cycle) =>
        _database["SELECT test FROM overrun JOIN cycle ON cycle.id = overrun.cycle WHERE name = ?"]
            .With(cycle)
            .ToList(row => new TestId(row.Text(0)));

    /// <summary>For each cycle's name, the agents whose results it lacks.</summary>
    public ILookup<string, string> Awaited() =>
        _database["SELECT name, agent FROM awaited JOIN cycle ON cycle.id = awaited.cycle"]
            .ToList(row => (Cycle: row.Text(0), Agent: row.Text(1)))
            .ToLookup(row => row.Cycle, row => row.Agent);

    /// <summary>The cycles that <c>run</c> filled or that have a plan, in the order of those runs.</summary>
    public List<(Cycle Cycle, bool Ran)> Runs() =>
        _database[
            """SELECT name, "commit", time, run FROM cycle WHERE run > 0 OR id IN (SELECT cycle FROM plan) ORDER BY run, position"""
        ]
            .ToList(row => (ReadCycle(row), row.Long(3) > 0));

    /// <summary>Gives the space of deleted results back to the file system.</summary>
    public void Compact() => _database.Compact();

    public void Dispose() => _database.Dispose();

    private static Cycle ReadCycle(Statement row) => new(row.Text(0), row.TextOrNull(1), row.Time(2));

    private string Checkpoint(string name) => _wholeCyclesOnly ? $"whole {name}" : name;
}
