using Npgsql;

namespace Winnow.History.Postgres;

/// <summary>
/// Finds out a pooler that lends one session to several clients. A session holds the project's schema and its locks,
/// so one project's results could then be stored in another's history.
/// </summary>
internal static class Pooler
{
    /// <summary>How long a second connection may wait for a session, where the pool has none to spare.</summary>
    private const int PatienceSeconds = 1;

    /// <summary>With this timeout, the driver drops a connection and does not try to cancel its command.</summary>
    private const int NoCancellation = -1;

    /// <summary>The same settings, for a connection that is only a probe.</summary>
    public static NpgsqlConnectionStringBuilder Impatient(NpgsqlConnectionStringBuilder settings) =>
        new(settings.ConnectionString)
        {
            Timeout = PatienceSeconds,
            CommandTimeout = PatienceSeconds,
            CancellationTimeout = NoCancellation,
        };

    /// <summary>Refuses a connection whose session is also given to a second one.</summary>
    public static void RequireSessionMode(NpgsqlConnection connection, Func<NpgsqlConnection> openAnother)
    {
        // A pooler tells its clients process ids of its own making.
        bool isDirect = SessionOf(connection) == connection.ProcessID;
        if (!isDirect && SharesSession(connection, openAnother))
        {
            throw new InputException(
                "the store's pooler shares a session among its clients, as in transaction mode",
                "put it in session mode, or connect to the server directly"
            );
        }
    }

    private static bool SharesSession(NpgsqlConnection connection, Func<NpgsqlConnection> openAnother)
    {
        int before = SessionOf(connection);
        int? other = TrySessionOf(openAnother);
        int after = SessionOf(connection);
        return other == before || after != before;
    }

    /// <summary>Null where no session is to be had, as when each is kept for one client.</summary>
    private static int? TrySessionOf(Func<NpgsqlConnection> open)
    {
        try
        {
            using NpgsqlConnection connection = open();
            return SessionOf(connection);
        }
        catch (Exception error) when (PostgresFailure.Is(error))
        {
            return null;
        }
    }

    private static int SessionOf(NpgsqlConnection connection)
    {
        // A statement that is used again would be prepared, in a session that may not stay this connection's.
        using var command = new NpgsqlCommand($"SELECT pg_backend_pid() -- {Guid.NewGuid()}", connection);
        return (int)command.ExecuteScalar()!;
    }
}
