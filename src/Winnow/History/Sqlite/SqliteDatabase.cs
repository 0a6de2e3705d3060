using System.Text;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Winnow.History.Sqlite;

/// <summary>
/// A SQLite connection with cached statements. It binds by position through the C interface, because histories are
/// written and read millions of rows at a time.
/// </summary>
internal sealed class SqliteDatabase : Database
{
    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, Prepared> _statements = [];

    static SqliteDatabase()
    {
        // No connection is used by two threads at once, so SQLite need not lock around each call.
        Batteries_V2.Init();
        raw.sqlite3_config(raw.SQLITE_CONFIG_MULTITHREAD);
    }

    public SqliteDatabase(string path, SqliteOpenMode mode)
    {
        Path = path;
        string source = mode == SqliteOpenMode.Memory ? ":memory:" : System.IO.Path.GetFullPath(path);
        _connection = new SqliteConnection(
            new SqliteConnectionStringBuilder
            {
                DataSource = source,
                Mode = mode,
                Pooling = false,
                ForeignKeys = false,
            }.ToString()
        );
        try
        {
            _connection.Open();
        }
        catch (SqliteException error)
        {
            throw Failure(error.SqliteErrorCode);
        }

        raw.sqlite3_busy_timeout(_connection.Handle, (int)LockPatience.TotalMilliseconds);
    }

    public override string Path { get; }

    public override long Changes => raw.sqlite3_changes(_connection.Handle);

    public override Statement this[string sql]
    {
        get
        {
            if (!_statements.TryGetValue(sql, out Prepared? statement))
            {
                Check(raw.sqlite3_prepare_v2(_connection.Handle, sql, out sqlite3_stmt handle));
                _statements[sql] = statement = new Prepared(this, handle);
            }

            return statement.Reset();
        }
    }

    /// <summary>Opens a store with its tables up to date. An older one that cannot be written is read through a copy in memory.</summary>
    public static SqliteDatabase OpenStore(string path, SqliteOpenMode mode)
    {
        var database = new SqliteDatabase(path, mode);
        try
        {
            bool copied =
                raw.sqlite3_db_readonly(database._connection.Handle, "main") == 1
                && Schema.Version(database, Schema.Migrations.Count) < Schema.Migrations.Count;
            if (copied)
            {
                using SqliteDatabase file = database;
                file._connection.BackupDatabase(
                    (database = new SqliteDatabase(path, SqliteOpenMode.Memory))._connection
                );
            }

            Schema.Migrate(database, Schema.Migrations);
            database.Execute($"PRAGMA synchronous = NORMAL; PRAGMA cache_size = -65536; PRAGMA query_only = {copied}");
            return database;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    public override Statement Appender(string table, int columns) =>
        this[$"INSERT INTO {table} VALUES (?{new StringBuilder().Insert(0, ", ?", columns - 1)})"];

    public override void Compact() => TryExecute("VACUUM");

    public override void Execute(string script) => Check(raw.sqlite3_exec(_connection.Handle, script));

    /// <summary>Runs a script, unless it needs a lock that SQLite will not wait for.</summary>
    public bool TryExecute(string script)
    {
        int code = raw.sqlite3_exec(_connection.Handle, script);
        Check(code == raw.SQLITE_BUSY ? raw.SQLITE_OK : code);
        return code == raw.SQLITE_OK;
    }

    public override T Write<T>(Func<T> work) => Transact("BEGIN IMMEDIATE", work);

    public override T Read<T>(Func<T> work) =>
        raw.sqlite3_get_autocommit(_connection.Handle) == 0 ? work() : Transact("BEGIN", work);

    public override void Dispose()
    {
        foreach (Prepared statement in _statements.Values)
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
            raw.sqlite3_exec(_connection.Handle, "ROLLBACK");
            throw;
        }
    }

    private void Check(int code)
    {
        if (code is not (raw.SQLITE_OK or raw.SQLITE_ROW or raw.SQLITE_DONE))
        {
            throw Failure(code);
        }
    }

    private InputException Failure(int code) =>
        (code & 0xFF) switch
        {
            raw.SQLITE_NOTADB => new(Path, "this is not a winnow history", "name another file with --store"),
            raw.SQLITE_CORRUPT => new(
                Path,
                "the history is damaged",
                "restore it from a copy, or move it away to start afresh"
            ),
            raw.SQLITE_BUSY => new(
                Path,
                "another process has kept the history locked",
                "try again when it has finished"
            ),
            raw.SQLITE_FULL => new(Path, "the disk is full", "free some space and try again"),
            raw.SQLITE_CANTOPEN or raw.SQLITE_READONLY or raw.SQLITE_PERM or raw.SQLITE_IOERR => new(
                Path,
                $"the history cannot be used: {raw.sqlite3_errstr(code).utf8_to_string()}",
                "check that it is a file, and that it and its folder are writable"
            ),
            _ => new(
                Path,
                $"the history cannot be used: {raw.sqlite3_errmsg(_connection.Handle).utf8_to_string()}",
                "restore it from a copy, or move it away to start afresh"
            ),
        };

    private sealed class Prepared(SqliteDatabase database, sqlite3_stmt handle) : Statement, IDisposable
    {
        private int _bound;

        public override Statement With(long? value) =>
            Bound(
                value is { } v ? raw.sqlite3_bind_int64(handle, ++_bound, v) : raw.sqlite3_bind_null(handle, ++_bound)
            );

        public override Statement With(double? value) =>
            Bound(
                value is { } v ? raw.sqlite3_bind_double(handle, ++_bound, v) : raw.sqlite3_bind_null(handle, ++_bound)
            );

        public override Statement With(string? value) =>
            Bound(
                value is null ? raw.sqlite3_bind_null(handle, ++_bound) : raw.sqlite3_bind_text(handle, ++_bound, value)
            );

        public override Statement WithBytes(byte[] value) => Bound(raw.sqlite3_bind_blob(handle, ++_bound, value));

        public override bool Next()
        {
            int code = raw.sqlite3_step(handle);
            database.Check(code);
            return code == raw.SQLITE_ROW;
        }

        public override bool IsNull(int column) => raw.sqlite3_column_type(handle, column) == raw.SQLITE_NULL;

        public override long Long(int column) => raw.sqlite3_column_int64(handle, column);

        public override double? Double(int column) => IsNull(column) ? null : raw.sqlite3_column_double(handle, column);

        public override ReadOnlySpan<byte> Bytes(int column) => raw.sqlite3_column_blob(handle, column);

        public override string Text(int column) => Encoding.UTF8.GetString(Bytes(column));

        public override Statement Reset()
        {
            raw.sqlite3_reset(handle);
            _bound = 0;
            return this;
        }

        public void Dispose() => handle.Dispose();

        private Prepared Bound(int code)
        {
            database.Check(code);
            return this;
        }
    }
}
