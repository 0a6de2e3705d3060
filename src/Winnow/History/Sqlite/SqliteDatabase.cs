using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Winnow.History.Sqlite;

/// <summary>
/// A SQLite connection with cached statements. It binds by position through the C interface, because histories are
/// written and read millions of rows at a time.
/// </summary>
internal sealed class SqliteDatabase : Database
{
    /// <summary>The size of SQLite's page cache.</summary>
    private const int CacheKibibytes = 64 * 1024;

    /// <summary>The low byte of an extended result code is its primary code.</summary>
    private const int PrimaryCodeMask = 0xFF;

    /// <summary>Has a backup copy everything in one step.</summary>
    private const int AllPages = -1;

    /// <summary>SQLite's own handle. Opening an ADO.NET connection takes a tenth of a small plan's time.</summary>
    private readonly sqlite3 _connection;
    private readonly Dictionary<string, SqliteStatement> _statements = [];

    static SqliteDatabase()
    {
        // No connection is used by two threads at once, so SQLite need not lock around each call.
        Batteries_V2.Init();
        raw.sqlite3_config(raw.SQLITE_CONFIG_MULTITHREAD);
    }

    /// <param name="path">The store as messages name it.</param>
    /// <param name="mode">How to open it.</param>
    /// <param name="source">What SQLite is to open, if not that path.</param>
    public SqliteDatabase(string path, SqliteOpenMode mode, string? source = null)
    {
        Path = path;
        string file = mode == SqliteOpenMode.Memory ? ":memory:" : source ?? System.IO.Path.GetFullPath(path);
        int code = raw.sqlite3_open_v2(file, out _connection, FlagsOf(mode) | raw.SQLITE_OPEN_URI, vfs: null);
        if (code != raw.SQLITE_OK)
        {
            using (_connection)
            {
                throw Failure(code);
            }
        }

        raw.sqlite3_busy_timeout(_connection, (int)LockPatience.TotalMilliseconds);

        // This build of SQLite checks them by default, which slows every insert. IsDamaged does it when needed.
        raw.sqlite3_exec(_connection, "PRAGMA foreign_keys = OFF");
    }

    public override string Path { get; }

    public override long Changes => raw.sqlite3_changes(_connection);

    private bool IsReadOnly => raw.sqlite3_db_readonly(_connection, "main") == 1;

    private bool InTransaction => raw.sqlite3_get_autocommit(_connection) == 0;

    public override Statement this[string sql]
    {
        get
        {
            if (!_statements.TryGetValue(sql, out SqliteStatement? statement))
            {
                Check(raw.sqlite3_prepare_v2(_connection, sql, out sqlite3_stmt handle));
                statement = new SqliteStatement(this, handle);
                _statements[sql] = statement;
            }

            return statement.Reset();
        }
    }

    /// <summary>
    /// Opens a store with its tables up to date. An older one that cannot be written is read through a copy in memory.
    /// </summary>
    public static SqliteDatabase OpenStore(string path, SqliteOpenMode mode, string? source = null)
    {
        var database = new SqliteDatabase(path, mode, source);
        try
        {
            int newest = Schema.Migrations.Count;
            if (database.IsReadOnly && Schema.Version(database, newest) < newest)
            {
                using SqliteDatabase file = database;
                return file.CopyToMemory();
            }

            Schema.Migrate(database, Schema.Migrations);

            // A negative cache size is in KiB.
            database.Execute($"PRAGMA synchronous = NORMAL; PRAGMA cache_size = -{CacheKibibytes}");
            return database;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>A copy with its tables up to date. It refuses writes, which would be lost with it.</summary>
    public SqliteDatabase CopyToMemory()
    {
        // This refuses a damaged, foreign or newer file in words that the copying would not.
        Schema.Version(this, Schema.Migrations.Count);
        var copy = new SqliteDatabase(Path, SqliteOpenMode.Memory);
        using (sqlite3_backup backup = raw.sqlite3_backup_init(copy._connection, "main", _connection, "main"))
        {
            int code = raw.sqlite3_backup_step(backup, AllPages);
            if (code != raw.SQLITE_DONE)
            {
                throw Failure(code);
            }
        }

        Schema.Migrate(copy, Schema.Migrations);
        copy.Execute("PRAGMA query_only = true");
        return copy;
    }

    /// <summary>Reads all of the file, so it is for when something has gone wrong already.</summary>
    public override bool IsDamaged()
    {
        try
        {
            bool isWellFormed = this["PRAGMA quick_check(1)"].ToList(row => row.Text(0)) is ["ok"];
            return !isWellFormed || this["SELECT 1 FROM pragma_foreign_key_check LIMIT 1"].Scalar() is not null;
        }
        catch (InputException error)
        {
            return error.FileFault == FileFault.Damaged;
        }
    }

    public override Statement Appender(string table, int columns)
    {
        string placeholders = string.Join(", ", Enumerable.Repeat("?", columns));
        return this[$"INSERT INTO {table} VALUES ({placeholders})"];
    }

    public override void Compact() => TryExecute("VACUUM");

    public override void Execute(string script) => Check(raw.sqlite3_exec(_connection, script));

    /// <summary>Runs a script, unless it needs a lock that SQLite will not wait for.</summary>
    public bool TryExecute(string script)
    {
        int code = raw.sqlite3_exec(_connection, script);
        if (code == raw.SQLITE_BUSY)
        {
            return false;
        }

        Check(code);
        return code == raw.SQLITE_OK;
    }

    public override T Write<T>(Func<T> work) => Transact("BEGIN IMMEDIATE", work);

    public override T Read<T>(Func<T> work) => InTransaction ? work() : Transact("BEGIN", work);

    /// <summary>Throws where the result code of a call on this connection is a failure.</summary>
    public void Check(int code)
    {
        if (code is not (raw.SQLITE_OK or raw.SQLITE_ROW or raw.SQLITE_DONE))
        {
            throw Failure(code);
        }
    }

    public override void Dispose()
    {
        foreach (SqliteStatement statement in _statements.Values)
        {
            statement.Dispose();
        }

        _connection.Dispose();
    }

    private T Transact<T>(string begin, Func<T> work)
    {
        Execute(begin);
        try
        {
            T result = work();
            Execute("COMMIT");
            return result;
        }
        catch
        {
            // Its result is not checked: after some failures SQLite has rolled back already.
            raw.sqlite3_exec(_connection, "ROLLBACK");
            throw;
        }
    }

    private static int FlagsOf(SqliteOpenMode mode) =>
        mode switch
        {
            SqliteOpenMode.ReadOnly => raw.SQLITE_OPEN_READONLY,
            SqliteOpenMode.ReadWrite => raw.SQLITE_OPEN_READWRITE,
            _ => raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE,
        };

    private InputException Failure(int code)
    {
        switch (code & PrimaryCodeMask)
        {
            case raw.SQLITE_NOTADB or raw.SQLITE_CORRUPT:
                return DamagedFile.WasHistory(Path)
                    ? DamagedFile.Error(Path)
                    : new InputException(Path, "this is not a winnow history", "name another file with --store");
            case raw.SQLITE_BUSY:
                return new InputException(
                    Path,
                    "another process has kept the history locked",
                    "try again when it has finished"
                );
            case raw.SQLITE_FULL:
                return new InputException(Path, "the disk is full", "free some space and try again");
            case raw.SQLITE_CANTOPEN or raw.SQLITE_READONLY or raw.SQLITE_PERM or raw.SQLITE_IOERR:
                string meaning = raw.sqlite3_errstr(code).utf8_to_string();
                return new InputException(
                    Path,
                    $"the history cannot be used: {meaning}",
                    "check that it is a file, and that it and its folder are writable"
                )
                {
                    FileFault = FileFault.Refused,
                };
            default:
                string message = raw.sqlite3_errmsg(_connection).utf8_to_string();
                return new InputException(Path, $"the history cannot be used: {message}", DamagedFile.Advice)
                {
                    FileFault = FileFault.Unexpected,
                };
        }
    }
}
