using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Postgres;

/// <summary>A cycle's work as it is posted on the server, for agents to take. The rules of taking are in board.sql.</summary>
/// <param name="Id">Its key on the server.</param>
/// <param name="Cycle">The cycle in the history that gets its results.</param>
/// <param name="Agents">The agents that were planned for.</param>
/// <param name="Time">Each agent's wall time, if the clock limits it.</param>
/// <param name="Suite">The digest of its tests.</param>
/// <param name="Lab">The digest of its configuration.</param>
/// <param name="Planned">How many tests were selected.</param>
/// <param name="Shared">Whether other processes may join it.</param>
internal sealed record Board(
    long Id,
    Cycle Cycle,
    string[] Agents,
    TimeSpan? Time,
    string Suite,
    string Lab,
    int Planned,
    bool Shared
)
{
    public const string Schema = "winnow";

    private const string Columns =
        "id, name, revision, (extract(epoch FROM began) * 1000)::bigint, agents, time_limit, suite, lab, cardinality(planned), shared";

    public static IReadOnlyList<string> Migrations { get; } = [Embedded.Text("board.sql")];

    /// <summary>The project's boards that meet a condition, whose parameters count from <c>?2</c>.</summary>
    public static List<Board> Find(PostgresDatabase database, string condition, params object[] values) =>
        database[$"SELECT {Columns} FROM winnow.cycle WHERE project = ?1 AND {condition}"]
            .WithAll([database.Url.Project, .. values])
            .Rows(row => new Board(
                row.Long(0),
                new Cycle(row.Text(1), row.TextOrNull(2), row.Time(3)),
                row.Texts(4),
                row.Double(5) is { } limit ? TimeSpan.FromSeconds(limit) : null,
                row.Text(6),
                row.Text(7),
                row.Int(8),
                row.Long(9) == 1
            ));

    /// <summary>The board of a cycle that several machines share. The first to ask makes the plan, while the others wait.</summary>
    public static Board Share(Link link, Cycle cycle, Func<(Agenda, Action<HistoryWriter>)> plan) =>
        link.Call(database =>
        {
            PostgresSchema.Migrate(database, Schema, Migrations);
            Board? Posted() => Find(database, "name = ?2 AND shared", cycle.Name).SingleOrDefault();
            if (Posted() is { } board)
            {
                return board;
            }

            try
            {
                database["SELECT pg_advisory_lock(hashtextextended(?, 0))::text"]
                    .With($"plan {link.Project} {cycle.Name}")
                    .Run();
                if (Posted() is null)
                {
                    (Agenda agenda, Action<HistoryWriter> open) = plan();
                    Post(
                        link.Store,
                        Random.Shared.NextInt64(),
                        cycle,
                        agenda with
                        {
                            Batches = Slices.Cut(agenda),
                        },
                        shared: true,
                        open
                    );
                }

                return Posted()!;
            }
            finally
            {
                // The lock goes with the connection.
                database.Dispose();
            }
        });

    /// <summary>Posts work that only this process's agents will take.</summary>
    public static Board Keep(Link link, Cycle cycle, Agenda agenda, Action<HistoryWriter> open)
    {
        long id = Random.Shared.NextInt64();
        return link.Call(database =>
        {
            PostgresSchema.Migrate(database, Schema, Migrations);
            Post(link.Store, id, cycle, agenda, shared: false, open);
            return Find(database, "id = ?2", id)[0];
        });
    }

    /// <summary>The selected tests and the others.</summary>
    public (TestId[] Planned, TestId[] LeftOut) Tests(PostgresDatabase database) =>
        database["SELECT planned, left_out FROM winnow.cycle WHERE id = ?"]
            .WithAll(Id)
            .Rows(row => (row.Ids(0), row.Ids(1)))[0];

    private static void Post(
        HistoryStore store,
        long id,
        Cycle cycle,
        Agenda agenda,
        bool shared,
        Action<HistoryWriter> open
    ) =>
        store.Write(writer =>
        {
            PostgresDatabase database = store.Server!;
            TestId[] planned = [.. agenda.Planned];
            database[
                "INSERT INTO winnow.cycle (revision, time_limit, id, project, name, shared, agents, suite, lab, planned, left_out) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING"
            ]
                .WithAll(
                    cycle.Commit ?? (object)NpgsqlTypes.NpgsqlDbType.Text,
                    agenda.Time?.TotalSeconds ?? (object)NpgsqlTypes.NpgsqlDbType.Double,
                    id,
                    database.Url.Project,
                    cycle.Name,
                    shared
                )
                .WithAll(
                    agenda.Lab.Agents.Select(agent => agent.Name).ToArray(),
                    Inputs.OfTests(planned.Concat(agenda.LeftOut)),
                    Inputs.OfLab(agenda.Lab),
                    planned,
                    agenda.LeftOut.ToArray()
                )
                .Run();
            if (database.Changes == 0)
            {
                return;
            }

            Batch[] batches = [.. agenda.Batches, .. agenda.Spare.Select(batch => batch with { Agent = -1 })];
            Dictionary<Demand, int> demands = batches
                .Select(batch => batch.Demand)
                .Distinct()
                .Select((demand, number) => (demand, number))
                .ToDictionary();
            PostgresStatement row = database.Appender(
                "winnow.demand (cycle, id, seats, resources, capacities, follows, cohort, always)",
                8
            );
            foreach ((Demand demand, int number) in demands)
            {
                Resource[] resources = [.. demand.Resources.Select(resource => agenda.Lab.Resources[resource])];
                row.WithAll(
                        id,
                        number,
                        demand.Agents,
                        Array.ConvertAll(resources, resource => resource.Name),
                        Array.ConvertAll(resources, resource => resource.Capacity)
                    )
                    .WithAll(
                        demand.After.Where(demands.ContainsKey).Select(earlier => demands[earlier]).ToArray(),
                        demand.Cohort,
                        demand.Always
                    )
                    .Run();
            }

            row = database.Appender(
                "winnow.batch (cycle, id, place, demand, seat, tests, ordered, shortest, optional, runner)",
                10
            );
            foreach ((int place, Batch batch) in batches.Index())
            {
                row.WithAll(
                        id,
                        place,
                        place,
                        demands[batch.Demand],
                        batch.Agent,
                        Array.ConvertAll(batch.Tests, test => test.Id),
                        batch.Risky,
                        Micros.ToSeconds(batch.Shortest),
                        batch.Agent < 0
                    )
                    .With(batch.Tests[0].Group)
                    .Run();
            }

            open(writer);
            database[
                """
                WITH old AS (DELETE FROM winnow.cycle c WHERE project = ? AND began < now() - interval '14 days' AND id NOT IN (SELECT cycle FROM winnow.unrecorded)
                    AND NOT EXISTS (SELECT FROM winnow.agent a WHERE a.cycle = c.id AND a.present) RETURNING id),
                batches AS (DELETE FROM winnow.batch WHERE cycle = ANY (ARRAY(SELECT id FROM old)))
                DELETE FROM winnow.result WHERE cycle = ANY (ARRAY(SELECT id FROM old))
                """
            ]
                .With(database.Url.Project)
                .Run();
        });
}
