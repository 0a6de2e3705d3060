using System.Data;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Npgsql;
using NpgsqlTypes;

namespace Winnow.History.Postgres;

/// <summary>A PostgreSQL connection to one project's history. After an outage, the next use outside a transaction connects again.</summary>
internal sealed partial class PostgresDatabase(PostgresUrl url) : Database
{
    private const int MostRowsHeld = 50_000;

    /// <summary>With these the server notices within a minute that a machine has gone, and frees what it held.</summary>
    private static readonly string Session =
        $"SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 6; SET lock_timeout = {(int)LockPatience.TotalMilliseconds}; SET default_transaction_isolation = 'read committed'; SET jit = off";

    private readonly Dictionary<string, string> _translated = [];
    private readonly Dictionary<string, List<object[]>> _appended = [];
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
        List<object[]> rows = _appended.TryGetValue(table, out List<object[]>? known) ? known : _appended[table] = [];
        List<object[]> none = [];
        return new PostgresStatement(row =>
        {
            rows.Add(row);
            return rows.Count < MostRowsHeld ? none : Use(_ => none);
        });
    }

    public override void Execute(string script) => Query(script, []);

    public override T Write<T>(Func<T> work) =>
        Transact($"BEGIN; SELECT pg_advisory_xact_lock(hashtextextended('{url.Schema}', 0))", work);

    public override T Read<T>(Func<T> work) =>
        _inTransaction ? work() : Transact("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", work);

    /// <summary>Runs the work in one transaction that begins with this script.</summary>
    public T Transact<T>(string begin, Func<T> work)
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
            _appended.Clear();
        }
    }

    public override void Dispose()
    {
        _connection?.Dispose();
        _connection = null;
    }

    [GeneratedRegex(@"\?(\d*)")]
    private static partial Regex Placeholder();

    private static void Copy(NpgsqlConnection connection, string table, List<object[]> rows)
    {
        using NpgsqlBinaryImporter copy = connection.BeginBinaryImport($"COPY {table} FROM STDIN (FORMAT BINARY)");
        foreach (object[] row in rows)
        {
            copy.StartRow();
            foreach (object value in row)
            {
                copy.Write(value is NpgsqlDbType ? DBNull.Value : value);
            }
        }

        copy.Complete();
        rows.Clear();
    }

    private string Translate(string sql)
    {
        int count = 0;
        return _translated.TryGetValue(sql, out string? known)
            ? known
            : _translated[sql] = Placeholder()
                .Replace(sql, found => $"${(found.Length > 1 ? found.Groups[1].Value : ++count)}");
    }

    private List<object[]> Query(string sql, object[] values) =>
        Use(connection =>
        {
            using var command = new NpgsqlCommand(sql, connection)
            {
                CommandTimeout = (int)Math.Ceiling(ReplyLimit.TotalSeconds),
            };
            command.Parameters.AddRange(Array.ConvertAll(values, PostgresStatement.Parameter));
            using NpgsqlDataReader reader = command.ExecuteReader();
            var rows = new List<object[]>();
            while (reader.Read())
            {
                rows.Add(new object[reader.FieldCount]);
                reader.GetValues(rows[^1]);
            }

            reader.Close();
            _changes = reader.RecordsAffected;
            return rows;
        });

    /// <summary>Connects if need be, sends the appended rows, and does the work.</summary>
    private T Use<T>(Func<NpgsqlConnection, T> work)
    {
        try
        {
            if (_connection?.State != ConnectionState.Open)
            {
                Dispose();
                _connection = _inTransaction
                    ? throw new NpgsqlException("the connection was lost")
                    : new NpgsqlConnection(url.Settings.ConnectionString);
                _connection.Open();
                using var settings = new NpgsqlCommand(Session, _connection);
                settings.ExecuteNonQuery();
            }

            foreach ((string table, List<object[]> rows) in _appended.Where(table => table.Value.Count > 0))
            {
                Copy(_connection, table, rows);
            }

            return work(_connection);
        }
        catch (Exception error) when (error is NpgsqlException or SocketException or TimeoutException or IOException)
        {
            throw Failure(error);
        }
    }

    private InputException Failure(Exception error)
    {
        if (error is not PostgresException refusal)
        {
            bool network = error is not NpgsqlException { IsTransient: false };
            return new(
                Path,
                $"the database cannot be reached: {error.GetBaseException().Message}",
                network ? "check the URL, and that the server is running" : "check the URL's password and sslmode"
            )
            {
                IsTransient = network,
            };
        }

        return new(
            Path,
            $"the database refused: {refusal.MessageText}",
            refusal.SqlState switch
            {
                PostgresErrorCodes.InvalidPassword or PostgresErrorCodes.InvalidAuthorizationSpecification =>
                    "check the user and password, in the URL, PGPASSWORD or ~/.pgpass",
                PostgresErrorCodes.InvalidCatalogName => "create it with createdb, or correct the URL",
                PostgresErrorCodes.InsufficientPrivilege =>
                    "connect as the user that made winnow's schemas, who needs CREATE on the database",
                PostgresErrorCodes.TooManyConnections => "raise max_connections above the number of machines",
                _ => "see the server's log",
            }
        )
        {
            IsTransient = refusal.IsTransient || refusal.SqlState == PostgresErrorCodes.QueryCanceled,
        };
    }
}
