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

/// <summary>An agent of a cycle. Its tests are those of its batch, and its resources those that it holds or waits for.</summary>
internal sealed record AgentStatus(
    string Name,
    AgentState State,
    string? Host,
    long Ran,
    string[] Tests,
    string[] Resources,
    double? Seconds
);

/// <summary>A resource in use, by any cycle of any project.</summary>
internal sealed record Hold(string Resource, string Agent, string Project, string Cycle, string Test, double Seconds);

/// <summary>A cycle's progress at one moment. Counts are of tests.</summary>
internal sealed record CycleStatus(
    Board Board,
    long Ran,
    long Failed,
    long Running,
    long Waiting,
    long LeftOut,
    bool Halted,
    List<AgentStatus> Members,
    List<Hold> Holds
)
{
    public string State =>
        Members.Exists(agent => agent.State <= AgentState.Idle) ? "running"
        : Waiting + Running > 0 && !Halted ? "incomplete"
        : Failed > 0 ? "failed"
        : "finished";

    /// <summary>The project's latest cycle, or the latest of this name. Null if there is none.</summary>
    public static CycleStatus? Read(PostgresDatabase database, string? name) =>
        PostgresSchema.Version(database, Board.Schema, Board.Migrations.Count) == 0
            ? null
            : database.Read(() =>
            {
                if (
                    Board.Find(database, "?2 IN ('', name) ORDER BY began DESC LIMIT 1", name ?? "")
                    is not [Board board]
                )
                {
                    return null;
                }

                List<AgentStatus> agents = Agents(board, database);
                List<Hold> holds = database[
                    """
                    SELECT resource, a.name, c.project, c.name, b.tests[1], extract(epoch FROM now() - a.changed)::float8
                    FROM winnow.agent a JOIN winnow.cycle c ON c.id = a.cycle JOIN winnow.batch b ON (b.cycle, b.id) = (a.cycle, a.batch), unnest(a.holds) resource
                    WHERE a.present ORDER BY 1, 2
                    """
                ]
                    .Rows(row => new Hold(
                        row.Text(0),
                        row.Text(1),
                        row.Text(2),
                        row.Text(3),
                        row.Text(4),
                        Math.Max(0, row.Double(5) ?? 0)
                    ));
                return database[
                    """
                    SELECT (SELECT sum(ran) FROM winnow.result WHERE cycle = ?1), (SELECT sum(failed) FROM winnow.result WHERE cycle = ?1),
                        (SELECT sum(cardinality(tests)) FROM winnow.batch WHERE open AND cycle = ?1 AND NOT optional), cardinality(planned) + cardinality(left_out), stopped
                    FROM winnow.cycle WHERE id = ?1
                    """
                ]
                    .WithAll(board.Id)
                    .Rows(row =>
                    {
                        long running = agents.Sum(agent => agent.Tests.Length);
                        return new CycleStatus(
                            board,
                            row.Long(0),
                            row.Long(1),
                            running,
                            row.Long(2),
                            Math.Max(0, row.Long(3) - row.Long(0) - row.Long(2) - running),
                            row.Long(4) == 1,
                            agents,
                            holds
                        );
                    })[0];
            });

    public static List<AgentStatus> Agents(Board board, PostgresDatabase database)
    {
        var came = database[
            """
            SELECT a.name, a.seat, a.host, a.gone, a.expires < now(), coalesce(b.tests, '{}'), a.holds || a.wants, extract(epoch FROM now() - coalesce(a.waiting, a.changed))::float8, done.ran
            FROM winnow.agent a LEFT JOIN winnow.batch b ON (b.cycle, b.id) = (a.cycle, a.batch)
            LEFT JOIN (SELECT agent, sum(ran) AS ran FROM winnow.result WHERE cycle = ?1 GROUP BY agent) done ON done.agent = a.name
            WHERE a.cycle = ?1
            """
        ]
            .WithAll(board.Id)
            .Rows(row =>
            {
                AgentState state =
                    row.Long(3) == 1 ? AgentState.Left
                    : row.Long(4) == 1 ? AgentState.Dead
                    : row.Texts(5).Length > 0 ? AgentState.Running
                    : row.Texts(6).Length > 0 ? AgentState.Waiting
                    : AgentState.Idle;
                return (
                    Seat: row.Int(1),
                    Agent: new AgentStatus(
                        row.Text(0),
                        state,
                        row.Text(2),
                        row.Long(8),
                        row.Texts(5),
                        row.Texts(6),
                        Math.Max(0, row.Double(7) ?? 0)
                    )
                );
            })
            .ToLookup(entry => entry.Seat, entry => entry.Agent);
        return
        [
            .. board.Agents.SelectMany(
                (name, seat) =>
                    came[seat]
                        .OrderBy(agent => agent.Name, StringComparer.Ordinal)
                        .DefaultIfEmpty(new AgentStatus(name, AgentState.Absent, null, 0, [], [], null))
            ),
        ];
    }
}
