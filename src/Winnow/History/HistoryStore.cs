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

    public static string DefaultPath(string root) => Path.Join(root, DefaultFolder, "history.db");

    /// <summary>Whether a file starts as a SQLite database does.</summary>
    public static bool IsStore(string path)
    {
        ReadOnlySpan<byte> magic = "SQLite format 3"u8;
        Span<byte> head = stackalloc byte[magic.Length];
        using Stream? file = File.Exists(path) && new FileInfo(path).Length > 0 ? Text.TextFile.OpenBytes(path) : null;
        return file?.ReadAtLeast(head, head.Length, throwOnEndOfStream: false) == head.Length && head.SequenceEqual(magic);
    }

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
    public T Write<T>(Func<HistoryWriter, T> work) => _database.Write(() => work(new HistoryWriter(_database)));

    public void Write(Action<HistoryWriter> work) => Write(writer =>
    {
        work(writer);
        return true;
    });

    /// <summary>Makes several reads see the same state, whatever other processes write meanwhile.</summary>
    public T Snapshot<T>(Func<T> work) => _database.Read(work);

    public Dictionary<string, RunnerCost> RunnerCosts() =>
        _database["SELECT name, startup, pace FROM runner_cost"].ToList(row => (row.Text(0), new RunnerCost(row.Double(1) ?? 0, row.Double(2) ?? 1))).ToDictionary();

    /// <summary>The cycle of this name, or without a name the one that the last <c>run</c> filled.</summary>
    public Cycle? FindRun(string? name) =>
        _database["""SELECT name, "commit", time FROM cycle WHERE name = ?1 OR (?1 IS NULL AND run > 0) ORDER BY run DESC LIMIT 1"""]
            .With(name).ToList(ReadCycle).SingleOrDefault();

    /// <summary>The keys of the tests that have a result in a cycle.</summary>
    public HashSet<string> Reported(Cycle cycle) =>
        [.. _database["SELECT t.name FROM cycle c JOIN attempt a ON a.cycle = c.id JOIN test t ON t.id = a.test WHERE c.name = ?"].With(cycle.Name).ToList(row => PytestIds.Key(row.Text(0)))];

    /// <summary>The cycles in a range of positions, oldest first.</summary>
    public IEnumerable<CycleResults> Cycles(long after = 0, long through = long.MaxValue)
    {
        var reader = new CycleReader(_database);
        foreach ((long id, bool listed, Cycle cycle) in _database["""SELECT name, "commit", time, id, listed FROM cycle WHERE position > ? AND position <= ? ORDER BY position"""]
            .With(after).With(through).ToList(row => (row.Long(3), row.Int(4) == 1, ReadCycle(row))))
        {
            List<Attempt> attempts = reader.Attempts(id);
            yield return new CycleResults(cycle, attempts) { Unrun = listed ? reader.Unrun(id, attempts) : null, Changes = reader.Changes(id) };
        }
    }

    /// <summary>The position before the latest cycles that stay within both limits. The very latest with results is always among those.</summary>
    public long PositionBefore(long results, int cycles)
    {
        Database.Statement row = _database["SELECT position, (SELECT max(sequence) FROM attempt WHERE cycle = id) FROM cycle ORDER BY position DESC"];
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
    public long Revision(long through) => _database["SELECT sum(revision) * 1000003 + count(*) FROM cycle WHERE position <= ?"].With(through).Scalar() ?? 0;

    /// <summary>The position up to which a checkpoint of this name and version has learned; 0 if there is none.</summary>
    public long CheckpointPosition(string name, int version) => _database["SELECT position FROM checkpoint WHERE name = ? AND version = ?"].With(name).With(version).Scalar() ?? 0;

    public byte[] CheckpointState(string name) => _database["SELECT state FROM checkpoint WHERE name = ?"].With(name).ToList(row => row.Bytes(0).ToArray())[0];

    /// <summary>Saves a checkpoint, unless its cycles have changed since that revision or the store cannot be written.</summary>
    public void TrySaveCheckpoint(string name, int version, long position, long revision, byte[] state)
    {
        try
        {
            _database.Write(() => Revision(position) == revision
                && !_database["INSERT OR REPLACE INTO checkpoint VALUES (?, ?, ?, ?)"].With(name).With(version).With(position).WithBytes(state).Next());
        }
        catch (InputException)
        {
            // A read-only history can still be planned from.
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
