using Winnow.History.Postgres;

namespace Winnow.Execution.Postgres;

internal enum AgentState
{
    Running,

    /// <summary>It waits for a resource.</summary>
    Waiting,
    Idle,
    Left,

    /// <summary>Its lease has run out.</summary>
    Dead,

    /// <summary>It was planned for, and has not come.</summary>
    Absent,
}

/// <summary>An agent of a cycle on the server.</summary>
/// <param name="Name">Its name.</param>
/// <param name="State">What it is doing.</param>
/// <param name="Host">Its machine, if it has come.</param>
/// <param name="Ran">How many tests it has delivered.</param>
/// <param name="Tests">The tests of its batch.</param>
/// <param name="Resources">Those that it holds or waits for.</param>
/// <param name="Seconds">For how long it has been in this state.</param>
internal sealed record AgentStatus(
    string Name,
    AgentState State,
    string? Host,
    long Ran,
    string[] Tests,
    string[] Resources,
    double? Seconds
)
{
    public bool IsPresent => State is AgentState.Running or AgentState.Waiting or AgentState.Idle;

    /// <summary>The agents that came to each seat, or the planned one where none did.</summary>
    public static List<AgentStatus> ReadAll(PostgresDatabase database, PostedCycle posted)
    {
        const string Came = """
            SELECT a.seat, a.name, a.host, a.gone, a.expires < now(), coalesce(b.tests, '{}'), a.holds || a.wants,
                extract(epoch FROM now() - coalesce(a.waiting, a.changed))::float8, done.ran
            FROM winnow.agent a
            LEFT JOIN winnow.batch b ON (b.cycle, b.id) = (a.cycle, a.batch)
            LEFT JOIN (SELECT agent, sum(ran) AS ran FROM winnow.result WHERE cycle = ?1 GROUP BY agent) done
                ON done.agent = a.name
            WHERE a.cycle = ?1
            """;
        ILookup<int, AgentStatus> bySeat = database[Came]
            .WithAll(posted.Id)
            .Rows(row => (Seat: row.Int(0), Agent: Read(row)))
            .ToLookup(entry => entry.Seat, entry => entry.Agent);
        var agents = new List<AgentStatus>();
        foreach ((int seat, string planned) in posted.Agents.Index())
        {
            var absent = new AgentStatus(planned, AgentState.Absent, null, 0, [], [], null);
            agents.AddRange(bySeat[seat].OrderBy(agent => agent.Name, StringComparer.Ordinal).DefaultIfEmpty(absent));
        }

        return agents;
    }

    private static AgentStatus Read(PostgresStatement row)
    {
        string[] tests = row.Texts(5);
        string[] resources = row.Texts(6);
        AgentState state = (Gone: row.Value<bool>(3), Expired: row.Value<bool>(4)) switch
        {
            { Gone: true } => AgentState.Left,
            { Expired: true } => AgentState.Dead,
            _ when tests.Length > 0 => AgentState.Running,
            _ when resources.Length > 0 => AgentState.Waiting,
            _ => AgentState.Idle,
        };
        double seconds = Math.Max(0, row.Double(7) ?? 0);
        return new AgentStatus(row.Text(1), state, row.Text(2), row.Long(8), tests, resources, seconds);
    }
}
