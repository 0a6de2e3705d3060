using System.Data;
using System.Text.RegularExpressions;
using Npgsql;
using NpgsqlTypes;

namespace Winnow.History.Postgres;

/// <summary>
/// A PostgreSQL connection to one project's history. After an outage, the next use outside a transaction connects
/// again.
/// </summary>
internal sealed partial class PostgresDatabase(PostgresUrl url) : Database
{
    /// <summary>Appended rows are sent before the next statement, or once a table has this many.</summary>
    private const int MostRowsHeld = 50_000;

    /// <summary>
    /// With the keepalives, the server notices within a minute that a machine has gone, and frees what it held.
    /// </summary>
    private static readonly string SessionSettings = $"""
        SET tcp_keepalives_idle = 15;
        SET tcp_keepalives_interval = 5;
        SET tcp_keepalives_count = 6;
        SET lock_timeout = {(int)LockPatience.TotalMilliseconds};
        SET default_transaction_isolation = 'read committed';
        SET jit = off
        """;

    /// <summary>Each statement's text in the server's notation, by its text as given.</summary>
    private readonly Dictionary<string, string> _translated = [];

    /// <summary>The appended rows that are not sent yet, by table.</summary>
    private readonly Dictionary<string, List<object[]>> _heldRows = [];
    private NpgsqlConnection? _connection;
    private bool _inTransaction;
    private long _changes;

    public PostgresUrl Url => url;

    public override string Path => url.Shown;

    public override long Changes => _changes;

    /// <summary>The longest wait for a reply; zero for no limit.</summary>
    public TimeSpan ReplyLimit { get; set; }

    public override PostgresStatement this[string sql] => new(values => Query(Translate(sql), values));

    public override PostgresStatement Appender(string table, int columns)
    {
        if (!_heldRows.TryGetValue(table, out List<object[]>? held))
        {
            held = [];
            _heldRows[table] = held;
        }

        List<object[]> noRows = [];
        return new PostgresStatement(row =>
        {
            Hold(row, held);
            return noRows;
        });
    }

    public override void Execute(string script) => Query(script, []);

    public override T Write<T>(Func<T> work) => Transact(BeginLocked(url.Schema), work);

    /// <summary>
    /// Runs the work in one transaction that holds the write lock of any schema, and looks for tables in that schema.
    /// </summary>
    public void WriteSchema(string schema, Action work) =>
        Transact($"{BeginLocked(schema)}; SET LOCAL search_path = \"{schema}\"", WithResult(work));

    public override bool TryWrite(Action work)
    {
        return Transact("BEGIN", WorkIfLocked);

        bool WorkIfLocked()
        {
            if (this["SELECT pg_try_advisory_xact_lock(hashtextextended(?, 0))"].With(url.Schema).Scalar() != 1)
            {
                return false;
            }

            work();
            return true;
        }
    }

    public override T Read<T>(Func<T> work) =>
        _inTransaction ? work() : Transact("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", work);

    /// <summary>Closes the connection. The next use opens another.</summary>
    public override void Dispose()
    {
        _connection?.Dispose();
        _connection = null;
    }

    [GeneratedRegex(@"\?(?<number>\d*)")]
    private static partial Regex Placeholder();

    /// <summary>The script that begins a transaction and waits for a schema's write lock.</summary>
    private static string BeginLocked(string schema) =>
        $"BEGIN; SELECT pg_advisory_xact_lock(hashtextextended('{schema}', 0))";

    /// <summary>Turns <c>?2</c> into <c>$2</c>, and the bare <c>?</c>s into <c>$1</c>, <c>$2</c> and so on.</summary>
    private static string NumberPlaceholders(string sql)
    {
        int bareSoFar = 0;
        string Numbered(Match placeholder)
        {
            string number = placeholder.Groups["number"].Value;
            if (number.Length > 0)
            {
                return $"${number}";
            }

            bareSoFar++;
            return $"${bareSoFar}";
        }

        return Placeholder().Replace(sql, Numbered);
    }

    private static void Copy(NpgsqlConnection connection, string table, List<object[]> rows)
    {
        using NpgsqlBinaryImporter copy = connection.BeginBinaryImport($"COPY {table} FROM STDIN (FORMAT BINARY)");
        foreach (object[] row in rows)
        {
            copy.StartRow();
            foreach (object value in row)
            {
                // A statement binds a null as its type.
                copy.Write(value is NpgsqlDbType ? DBNull.Value : value);
            }
        }

        copy.Complete();
    }

    private static List<object[]> ReadRows(NpgsqlDataReader reader)
    {
        var rows = new List<object[]>();
        while (reader.Read())
        {
            object[] row = new object[reader.FieldCount];
            reader.GetValues(row);
            rows.Add(row);
        }

        return rows;
    }

    /// <summary>Runs the work in one transaction that begins with this script.</summary>
    private T Transact<T>(string begin, Func<T> work)
    {
        try
        {
            Execute(begin);
            _inTransaction = true;
            T result = work();
            Execute("COMMIT");
            return result;
        }
        catch
        {
            // The server rolls back when the connection closes, whatever state it was left in.
            Dispose();
            throw;
        }
        finally
        {
            _inTransaction = false;
            _heldRows.Clear();
        }
    }

    private string Translate(string sql)
    {
        if (!_translated.TryGetValue(sql, out string? translated))
        {
            translated = NumberPlaceholders(sql);
            _translated[sql] = translated;
        }

        return translated;
    }

    private List<object[]> Query(string sql, object[] values)
    {
        try
        {
            NpgsqlConnection connection = Connect();
            SendHeldRows(connection);

            using var command = new NpgsqlCommand(sql, connection);
            command.CommandTimeout = (int)Math.Ceiling(ReplyLimit.TotalSeconds);
            command.Parameters.AddRange(Array.ConvertAll(values, PostgresStatement.Parameter));
            using NpgsqlDataReader reader = command.ExecuteReader();
            List<object[]> rows = ReadRows(reader);

            // The count is complete only when the reader is closed.
            reader.Close();
            _changes = reader.RecordsAffected;
            return rows;
        }
        catch (Exception error) when (PostgresFailure.Is(error))
        {
            throw PostgresFailure.Explain(Path, error);
        }
    }

    private void Hold(object[] row, List<object[]> held)
    {
        held.Add(row);
        if (held.Count < MostRowsHeld)
        {
            return;
        }

        try
        {
            SendHeldRows(Connect());
        }
        catch (Exception error) when (PostgresFailure.Is(error))
        {
            throw PostgresFailure.Explain(Path, error);
        }
    }

    private void SendHeldRows(NpgsqlConnection connection)
    {
        foreach ((string table, List<object[]> rows) in _heldRows)
        {
            if (rows.Count > 0)
            {
                Copy(connection, table, rows);
                rows.Clear();
            }
        }
    }

    /// <summary>The open connection, or else a new one. A transaction cannot go on over a new one.</summary>
    private NpgsqlConnection Connect()
    {
        if (_connection?.State == ConnectionState.Open)
        {
            return _connection;
        }

        Dispose();
        if (_inTransaction)
        {
            throw new NpgsqlException("the connection was lost");
        }

        _connection = url.Connector.Open();
        try
        {
            // A pooler would refuse the search path as a parameter of the connection.
            using var settings = new NpgsqlCommand(
                $"{SessionSettings}; SET search_path = \"{url.Schema}\"",
                _connection
            );
            settings.ExecuteNonQuery();
            return _connection;
        }
        catch
        {
            Dispose();
            throw;
        }
    }
}
