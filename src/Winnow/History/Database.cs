using System.Text;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Winnow.History;

/// <summary>
/// A SQLite connection with cached statements. It binds by position through the C interface, because histories are
/// written and read millions of rows at a time.
/// </summary>
internal sealed class Database : IDisposable
{
    private static readonly TimeSpan LockPatience = TimeSpan.FromMinutes(5);

    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, Statement> _statements = [];

    static Database()
    {
        // No connection is used by two threads at once, so SQLite need not lock around each call.
        Batteries_V2.Init();
        raw.sqlite3_config(raw.SQLITE_CONFIG_MULTITHREAD);
    }

    public Database(string path, SqliteOpenMode mode)
    {
        Path = path;
        string source = mode == SqliteOpenMode.Memory ? ":memory:" : System.IO.Path.GetFullPath(path);
        _connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = source, Mode = mode, Pooling = false, ForeignKeys = false }.ToString());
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

    public string Path { get; }

    public long Changes => raw.sqlite3_changes(_connection.Handle);

    /// <summary>The statement for this text, ready for its first parameter.</summary>
    public Statement this[string sql]
    {
        get
        {
            if (!_statements.TryGetValue(sql, out Statement? statement))
            {
                Check(raw.sqlite3_prepare_v2(_connection.Handle, sql, out sqlite3_stmt handle));
                _statements[sql] = statement = new Statement(this, handle);
            }

            return statement.Reset();
        }
    }

    public void Execute(string script) => Check(raw.sqlite3_exec(_connection.Handle, script));

    /// <summary>Runs a script, unless it needs a lock that SQLite will not wait for.</summary>
    public bool TryExecute(string script)
    {
        int code = raw.sqlite3_exec(_connection.Handle, script);
        Check(code == raw.SQLITE_BUSY ? raw.SQLITE_OK : code);
        return code == raw.SQLITE_OK;
    }

    /// <summary>Runs the work in one transaction that holds the write lock. If it throws, nothing is stored.</summary>
    public T Write<T>(Func<T> work) => Transact("BEGIN IMMEDIATE", work);

    /// <summary>Runs the work on one snapshot.</summary>
    public T Read<T>(Func<T> work) => raw.sqlite3_get_autocommit(_connection.Handle) == 0 ? work() : Transact("BEGIN", work);

    public void Dispose()
    {
        foreach (Statement statement in _statements.Values)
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

    private InputException Failure(int code) => (code & 0xFF) switch
    {
        raw.SQLITE_NOTADB => new(Path, "this is not a winnow history", "name another file with --store"),
        raw.SQLITE_CORRUPT => new(Path, "the history is damaged", "restore it from a copy, or move it away to start afresh"),
        raw.SQLITE_BUSY => new(Path, "another process has kept the history locked", "try again when it has finished"),
        raw.SQLITE_FULL => new(Path, "the disk is full", "free some space and try again"),
        raw.SQLITE_CANTOPEN or raw.SQLITE_READONLY or raw.SQLITE_PERM or raw.SQLITE_IOERR =>
            new(Path, $"the history cannot be used: {raw.sqlite3_errstr(code).utf8_to_string()}", "check that it is a file, and that it and its folder are writable"),
        _ => new(Path, $"the history cannot be used: {raw.sqlite3_errmsg(_connection.Handle).utf8_to_string()}", "restore it from a copy, or move it away to start afresh"),
    };

    /// <summary>A prepared statement. <c>With</c> binds the next parameter.</summary>
    internal sealed class Statement(Database database, sqlite3_stmt handle) : IDisposable
    {
        private int _bound;

        public Statement With(long? value) => Bound(value is { } v ? raw.sqlite3_bind_int64(handle, ++_bound, v) : raw.sqlite3_bind_null(handle, ++_bound));

        public Statement With(double? value) => Bound(value is { } v ? raw.sqlite3_bind_double(handle, ++_bound, v) : raw.sqlite3_bind_null(handle, ++_bound));

        public Statement With(string? value) => Bound(value is null ? raw.sqlite3_bind_null(handle, ++_bound) : raw.sqlite3_bind_text(handle, ++_bound, value));

        public Statement With(DateTimeOffset? value) => With(value?.ToUnixTimeMilliseconds());

        public Statement WithBytes(ReadOnlySpan<byte> value) => Bound(raw.sqlite3_bind_blob(handle, ++_bound, value));

        /// <summary>Steps to the next row. A caller that stops before the last must <see cref="Reset"/>.</summary>
        public bool Next()
        {
            int code = raw.sqlite3_step(handle);
            database.Check(code);
            return code == raw.SQLITE_ROW;
        }

        public void Run()
        {
            Next();
            Reset();
        }

        /// <summary>The first column of the first row, if there is one.</summary>
        public long? Scalar()
        {
            long? value = Next() && !IsNull(0) ? Long(0) : null;
            Reset();
            return value;
        }

        public List<T> ToList<T>(Func<Statement, T> read)
        {
            var rows = new List<T>();
            while (Next())
            {
                rows.Add(read(this));
            }

            return rows;
        }

        public bool IsNull(int column) => raw.sqlite3_column_type(handle, column) == raw.SQLITE_NULL;

        public long Long(int column) => raw.sqlite3_column_int64(handle, column);

        public int Int(int column) => raw.sqlite3_column_int(handle, column);

        public double? Double(int column) => IsNull(column) ? null : raw.sqlite3_column_double(handle, column);

        public ReadOnlySpan<byte> Bytes(int column) => raw.sqlite3_column_blob(handle, column);

        public string Text(int column) => Encoding.UTF8.GetString(Bytes(column));

        public string? TextOrNull(int column) => IsNull(column) ? null : Text(column);

        public DateTimeOffset? Time(int column) => IsNull(column) ? null : DateTimeOffset.FromUnixTimeMilliseconds(Long(column));

        public Statement Reset()
        {
            raw.sqlite3_reset(handle);
            _bound = 0;
            return this;
        }

        public void Dispose() => handle.Dispose();

        private Statement Bound(int code)
        {
            database.Check(code);
            return this;
        }
    }
}
