using Winnow.History.Postgres;

namespace Winnow.Execution.Postgres;

/// <summary>A resource in use, by any cycle of any project.</summary>
internal sealed record ResourceHold(
    string Resource,
    string Agent,
    string Project,
    string Cycle,
    string Test,
    double Seconds
);

internal enum CycleState
{
    Running,

    /// <summary>Tests are still to run, and no agent is there.</summary>
    Incomplete,
    Failed,
    Finished,
}

/// <summary>A cycle's progress on the server at one moment. Counts are of tests.</summary>
internal sealed record CycleStatus
{
    public required PostedCycle Posted { get; init; }

    public required long Ran { get; init; }

    public required long Failed { get; init; }

    public required long Waiting { get; init; }

    /// <summary>The size of the suite.</summary>
    public required long Total { get; init; }

    /// <summary>Whether a failure has stopped the cycle.</summary>
    public required bool Halted { get; init; }

    public required List<AgentStatus> Agents { get; init; }

    public required List<ResourceHold> Holds { get; init; }

    public long Running => Agents.Sum(agent => agent.Tests.Length);

    public long LeftOut => Math.Max(0, Total - Ran - Waiting - Running);

    public CycleState State
    {
        get
        {
            if (Agents.Exists(agent => agent.IsPresent))
            {
                return CycleState.Running;
            }

            if (Waiting + Running > 0 && !Halted)
            {
                return CycleState.Incomplete;
            }

            return Failed > 0 ? CycleState.Failed : CycleState.Finished;
        }
    }

    /// <summary>Whether agents may still take work from it.</summary>
    public bool IsOpen => State is CycleState.Running or CycleState.Incomplete;

    /// <summary>The project's latest cycle, or the latest of this name. Null if there is none.</summary>
    public static CycleStatus? Read(PostgresDatabase database, string? name)
    {
        if (!PostedCycle.SchemaExists(database))
        {
            return null;
        }

        return database.Read(() =>
        {
            List<PostedCycle> latest = PostedCycle.Find(
                database,
                "?2 IN ('', name) ORDER BY began DESC LIMIT 1",
                name ?? ""
            );
            return latest is [PostedCycle posted] ? Read(database, posted) : null;
        });
    }

    private static CycleStatus Read(PostgresDatabase database, PostedCycle posted)
    {
        const string Counts = """
            SELECT (SELECT sum(ran) FROM winnow.result WHERE cycle = ?1),
                (SELECT sum(failed) FROM winnow.result WHERE cycle = ?1),
                (SELECT sum(cardinality(tests)) FROM winnow.batch WHERE open AND cycle = ?1 AND NOT optional),
                cardinality(planned) + cardinality(left_out), stopped
            FROM winnow.cycle WHERE id = ?1
            """;
        PostgresStatement row = database[Counts].WithAll(posted.Id);
        row.Next();
        return new CycleStatus
        {
            Posted = posted,
            Ran = row.Long(0),
            Failed = row.Long(1),
            Waiting = row.Long(2),
            Total = row.Long(3),
            Halted = row.Value<bool>(4),
            Agents = AgentStatus.ReadAll(database, posted),
            Holds = ReadHolds(database),
        };
    }

    private static List<ResourceHold> ReadHolds(PostgresDatabase database)
    {
        const string Held = """
            SELECT resource, a.name, c.project, c.name, b.tests[1], extract(epoch FROM now() - a.changed)::float8
            FROM winnow.agent a
            JOIN winnow.cycle c ON c.id = a.cycle
            JOIN winnow.batch b ON (b.cycle, b.id) = (a.cycle, a.batch), unnest(a.holds) resource
            WHERE a.present ORDER BY 1, 2
            """;
        return database[Held]
            .Rows(row =>
            {
                double seconds = Math.Max(0, row.Double(5) ?? 0);
                return new ResourceHold(row.Text(0), row.Text(1), row.Text(2), row.Text(3), row.Text(4), seconds);
            });
    }
}
