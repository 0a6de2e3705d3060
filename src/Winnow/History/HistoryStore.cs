using Microsoft.Data.Sqlite;
using Winnow.Results;

namespace Winnow.History;

/// <summary>The history of results, in one SQLite file.</summary>
internal sealed class HistoryStore : IDisposable
{
    public const string DefaultFolder = ".winnow";

    private readonly Database _database;

    private HistoryStore(string path, SqliteOpenMode mode)
    {
        _database = new Database(path, mode);
        try
        {
            Schema.Migrate(_database, Schema.Migrations);
            _database.Execute("PRAGMA synchronous = NORMAL; PRAGMA cache_size = -65536");
        }
        catch
        {
            _database.Dispose();
            throw;
        }
    }

    /// <summary>The position of the latest cycle; 0 if there is none.</summary>
    public long LastPosition => _database["SELECT max(position) FROM cycle"].Scalar() ?? 0;

    public static string DefaultPath(string root) => Path.Join(root, DefaultFolder, "history.db");

    /// <summary>Opens a store to add to it, creating it if need be.</summary>
    public static HistoryStore Create(string path)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(RequireFile(path)))!;
        try
        {
            if (!Directory.Exists(folder) && Directory.CreateDirectory(folder).Name == DefaultFolder)
            {
                File.AppendAllText(Path.Join(folder, ".gitignore"), "*\n");
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (!Directory.Exists(folder))
            {
                throw new InputException(path, $"its folder cannot be made: {error.Message}", "name another file with --store");
            }
        }

        return new HistoryStore(path, SqliteOpenMode.ReadWriteCreate);
    }

    /// <summary>Opens a store. One that does not exist reads as empty, and is not created.</summary>
    public static HistoryStore Open(string path) => Path.Exists(RequireFile(path)) ? new(path, SqliteOpenMode.ReadWrite) : Empty();

    /// <summary>A store that lives in memory only.</summary>
    public static HistoryStore Empty() => new("history", SqliteOpenMode.Memory);

    /// <summary>Makes changes in one transaction: all of them, or none if the work throws.</summary>
    public T Write<T>(Func<HistoryWriter, T> work) => _database.Write(() =>
    {
        var writer = new HistoryWriter(_database);
        T result = work(writer);
        writer.Flush();
        return result;
    });

    public void Write(Action<HistoryWriter> work) => Write(writer =>
    {
        work(writer);
        return true;
    });

    /// <summary>Makes several reads see the same state, whatever other processes write meanwhile.</summary>
    public T Snapshot<T>(Func<T> work) => _database.Read(work);

    /// <summary>Every known test's summary, by <see cref="PytestIds.Key">key</see>. Reads no attempt.</summary>
    public Dictionary<string, TestSummary> Summaries()
    {
        var summaries = new Dictionary<string, TestSummary>();
        for (Database.Statement row = _database[$"SELECT key, {TestTable.SummaryColumns} FROM test"]; row.Next();)
        {
            summaries[row.Text(0)] = TestTable.ReadSummary(row, 1);
        }

        return summaries;
    }

    public Dictionary<string, RunnerCost> RunnerCosts() =>
        _database["SELECT name, startup, pace FROM runner_cost"].ToList(row => (row.Text(0), new RunnerCost(row.Double(1) ?? 0, row.Double(2) ?? 1))).ToDictionary();

    /// <summary>The cycle of this name, or without a name the one that the last <c>run</c> filled.</summary>
    public Cycle? FindRun(string? name) =>
        _database["""SELECT name, "commit", time FROM cycle WHERE name = ?1 OR (?1 IS NULL AND run > 0) ORDER BY run DESC LIMIT 1"""]
            .With(name).ToList(ReadCycle).SingleOrDefault();

    /// <summary>The keys of the tests that have a result in a cycle.</summary>
    public HashSet<string> Reported(Cycle cycle) =>
        [.. _database["SELECT t.key FROM cycle c JOIN attempt a ON a.cycle = c.id JOIN test t ON t.id = a.test WHERE c.name = ?"].With(cycle.Name).ToList(row => row.Text(0))];

    /// <summary>All attempts, a cycle at a time, oldest first.</summary>
    public IEnumerable<CycleResults> Cycles()
    {
        var attempts = new AttemptReader(_database);
        foreach ((long id, Cycle cycle) in _database["""SELECT name, "commit", time, id FROM cycle ORDER BY position"""].ToList(row => (row.Long(3), ReadCycle(row))))
        {
            yield return new CycleResults(cycle, attempts.Read(id));
        }
    }

    /// <summary>Which reports were recorded, for which agent and into which cycle.</summary>
    public List<(string Hash, string Agent, Cycle Cycle)> Reports() =>
        _database["""SELECT name, "commit", time, hash, agent FROM report JOIN cycle ON cycle.id = report.cycle"""].ToList(row => (row.Text(3), row.Text(4), ReadCycle(row)));

    /// <summary>Gives the space of deleted results back to the file system.</summary>
    public void Compact() => _database.TryExecute("VACUUM");

    public void Dispose() => _database.Dispose();

    private static Cycle ReadCycle(Database.Statement row) => new(row.Text(0), row.TextOrNull(1), row.Time(2));

    // The URL is not repeated, because it may hold a password.
    private static string RequireFile(string path) =>
        string.IsNullOrWhiteSpace(path) || path.Contains("://", StringComparison.Ordinal)
            ? throw new InputException("the store must be a file", "give --store or WINNOW_STORE the path of one")
            : path;
}
