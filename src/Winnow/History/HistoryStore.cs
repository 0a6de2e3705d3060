using Microsoft.Data.Sqlite;
using Winnow.History.Postgres;
using Winnow.History.Sqlite;
using Winnow.Model;

namespace Winnow.History;

/// <summary>The history of results, in a SQLite file or a PostgreSQL schema. For one thread at a time.</summary>
internal sealed partial class HistoryStore : IDisposable
{
    private const string CycleColumns = "name, \"commit\", time, branch, edits, listed";

    private readonly bool _wholeCyclesOnly;
    private readonly Dictionary<string, (long Id, string Name)> _testRows = [];
    private Database _database;

    private HistoryStore(Database database, bool wholeCyclesOnly = false)
    {
        _database = database;
        _wholeCyclesOnly = wholeCyclesOnly;
    }

    /// <summary>The store as messages name it.</summary>
    public string Path => _database.Path;

    /// <summary>The server that machines share, if the store is on one.</summary>
    public PostgresDatabase? Server => _database as PostgresDatabase;

    /// <summary>Whether any cycle knows its branch.</summary>
    public bool HasBranches => _database["SELECT 1 FROM cycle WHERE branch IS NOT NULL LIMIT 1"].Scalar() is not null;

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
    public HistoryStore WholeCycles()
    {
        bool allAreWhole = _database["SELECT 1 FROM awaited LIMIT 1"].Scalar() is null;
        return allAreWhole ? this : new HistoryStore(_database, wholeCyclesOnly: true);
    }

    /// <summary>Reads the names of the tests, so that the next write need not.</summary>
    public void PrepareToWrite() =>
        _database.Read(() =>
        {
            new TestTable(_database, _testRows).Expect(tests: 0);
            return true;
        });

    /// <summary>Makes changes in one transaction: all of them, or none if the work throws.</summary>
    public T Write<T>(Func<HistoryWriter, T> work) => ForgettingOnFault(() => _database.Write(() => work(NewWriter())));

    /// <inheritdoc cref="Write{T}"/>
    public void Write(Action<HistoryWriter> work) =>
        Write(writer =>
        {
            work(writer);
            return true;
        });

    /// <summary>
    /// Makes changes unless that means waiting for another writer on a server. Returns whether it did.
    /// </summary>
    public bool TryWrite(Action<HistoryWriter> work) =>
        ForgettingOnFault(() => _database.TryWrite(() => work(NewWriter())));

    /// <summary>Makes several reads see the same state, whatever other processes write meanwhile.</summary>
    public T Snapshot<T>(Func<T> work) => _database.Read(work);

    /// <summary>The cycles in a range of positions, oldest first.</summary>
    public IEnumerable<CycleResults> Cycles(long after = 0, long through = long.MaxValue)
    {
        const string InRange = $"""
            SELECT id, listed, {CycleColumns} FROM cycle
            WHERE position > ? AND position <= ? AND (? = 0 OR id NOT IN (SELECT cycle FROM awaited))
            ORDER BY position
            """;
        List<StoredCycle> cycles = _database[InRange]
            .With(after)
            .With(through)
            .With(_wholeCyclesOnly ? 1 : 0)
            .ToList(row => new StoredCycle(
                ReadCycle(row, 2),
                row.Long(0),
                Listed: (CycleListing)row.Int(1) != CycleListing.Unknown
            ));
        var reader = new CycleReader(_database);
        foreach ((Cycle cycle, long id, bool listed) in cycles)
        {
            List<Attempt> attempts = reader.Attempts(id);
            yield return new CycleResults(cycle, attempts)
            {
                Unrun = listed ? reader.Unrun(id, attempts) : null,
                Changes = reader.Changes(id),
            };
        }
    }

    public CycleResults? Cycle(string name)
    {
        long? position = _database["SELECT position FROM cycle WHERE name = ?"].With(name).Scalar();
        return position is { } found ? Cycles(after: found - 1, through: found).First() : null;
    }

    /// <summary>
    /// The position before the latest cycles that stay within both limits. The very latest with results is always among
    /// those.
    /// </summary>
    public long PositionBefore(long results, int cycles)
    {
        const string Sizes = """
            SELECT position, (SELECT max(sequence) FROM attempt WHERE cycle = id) FROM cycle ORDER BY position DESC
            """;
        Statement row = _database[Sizes];
        long resultsTaken = 0;
        int cyclesTaken = 0;
        while (row.Next())
        {
            long size = row.Long(1);
            if (resultsTaken > 0 && (resultsTaken + size > results || cyclesTaken >= cycles))
            {
                long position = row.Long(0);
                row.Reset();
                return position;
            }

            // Cycles count from the latest that has results.
            resultsTaken += size;
            if (resultsTaken > 0)
            {
                cyclesTaken++;
            }
        }

        return 0;
    }

    /// <summary>The tests that have a result in a cycle, however their ids are spelt.</summary>
    public HashSet<TestId> Reported(Cycle cycle)
    {
        const string Names = """
            SELECT t.name FROM cycle c JOIN attempt a ON a.cycle = c.id JOIN test t ON t.id = a.test WHERE c.name = ?
            """;
        return _database[Names].With(cycle.Name).ToList(ReadTest).ToHashSet(TestId.ByHistoryKey);
    }

    /// <summary>Which reports were recorded, for which agent and into which cycle.</summary>
    public List<(string Hash, string Agent, Cycle Cycle)> Reports() =>
        _database[$"SELECT hash, agent, {CycleColumns} FROM report JOIN cycle ON cycle.id = report.cycle"]
            .ToList(row => (row.Text(0), row.Text(1), ReadCycle(row, 2)));

    /// <summary>Gives the space of deleted results back to the file system.</summary>
    public void Compact() => _database.Compact();

    public void Dispose() => _database.Dispose();

    /// <summary>Reads the <see cref="CycleColumns"/>, from this one on.</summary>
    private static Cycle ReadCycle(Statement row, int first) =>
        new(row.Text(first), row.TextOrNull(first + 1), row.Time(first + 2))
        {
            Branch = row.TextOrNull(first + 3),
            Edits = row.TextOrNull(first + 4),
            IsNarrowed = (CycleListing)row.Int(first + 5) == CycleListing.Narrowed,
        };

    private static TestId ReadTest(Statement row) => TestId.Stored(row.Text(0));

    /// <summary>
    /// A transaction that is rolled back may leave rows in the cache of tests that are not in the store.
    /// </summary>
    private T ForgettingOnFault<T>(Func<T> transaction)
    {
        try
        {
            return transaction();
        }
        catch
        {
            _testRows.Clear();
            throw;
        }
    }

    private HistoryWriter NewWriter() => new(_database, new TestTable(_database, _testRows));

    private sealed record StoredCycle(Cycle Cycle, long Id, bool Listed);
}
