using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Postgres;

/// <summary>Puts a cycle's batches into the server's queue.</summary>
internal static class CyclePoster
{
    /// <summary>The seat of spare work, which is planned for no agent.</summary>
    private const int NoSeat = -1;

    /// <summary>Posts work that only this process's agents will take. Its cycle is open already.</summary>
    public static Task<PostedCycle> PostPrivateAsync(StoreConnection connection, Cycle cycle, Workload workload)
    {
        // The id is chosen once, so that posting again after an outage changes nothing.
        long id = Random.Shared.NextInt64();
        return connection.UseAsync(store =>
        {
            PostgresDatabase database = Migrated(store);
            store.Write(_ => Post(database, id, cycle, workload, shared: false));
            return PostedCycle.Find(database, "id = ?2", id)[0];
        });
    }

    /// <summary>
    /// Finds a cycle that several machines share. The first to ask makes the plan, opens the cycle and posts it, while
    /// the others wait.
    /// </summary>
    public static Task<PostedCycle> JoinAsync(StoreConnection connection, Cycle cycle, Func<HistoryStore, Plan> plan) =>
        connection.UseAsync(store => FindShared(Migrated(store), cycle) ?? PlanUnderLock(store, cycle, plan));

    /// <summary>Posts a workload, unless a cycle of that id is there. Call it inside a transaction.</summary>
    private static void Post(PostgresDatabase database, long id, Cycle cycle, Workload workload, bool shared)
    {
        if (!InsertCycle(database, id, cycle, workload, shared))
        {
            return;
        }

        Batch[] batches = [.. workload.Batches, .. workload.Spare.Select(batch => batch with { Agent = NoSeat })];
        Dictionary<Demand, int> demands = InsertDemands(database, id, batches, workload.Lab);
        InsertBatches(database, id, batches, demands);
        DeleteOldCycles(database);
    }

    private static PostgresDatabase Migrated(HistoryStore store)
    {
        PostgresSchema.Migrate(store.Server!, PostedCycle.Schema, PostedCycle.Migrations);
        InterimResults.EnsureTable(store.Server!);
        return store.Server!;
    }

    private static PostedCycle? FindShared(PostgresDatabase database, Cycle cycle) =>
        PostedCycle.Find(database, "name = ?2 AND shared", cycle.Name).SingleOrDefault();

    private static PostedCycle PlanUnderLock(HistoryStore store, Cycle cycle, Func<HistoryStore, Plan> plan)
    {
        PostgresDatabase database = store.Server!;
        try
        {
            string key = $"plan {database.Url.Project} {cycle.Name}";
            database["SELECT pg_advisory_lock(hashtextextended(?, 0))::text"].With(key).Run();
            if (FindShared(database, cycle) is null)
            {
                PostShared(store, cycle, plan(store));
            }

            return FindShared(database, cycle)!;
        }
        finally
        {
            // The lock goes with the connection.
            database.Dispose();
        }
    }

    private static void PostShared(HistoryStore store, Cycle cycle, Plan plan)
    {
        Workload workload = BatchSlicer.Slice(Workload.Of(plan));
        PlanBlob stored = SavedPlan.Of(plan).ToStore(pinned: false);
        store.Write(writer =>
        {
            Post(store.Server!, Random.Shared.NextInt64(), cycle, workload, shared: true);
            var recorder = new CycleRecorder(writer, cycle);
            recorder.Open(plan.Request.Changes);
            recorder.KeepPlan(stored);
        });
    }

    private static bool InsertCycle(PostgresDatabase database, long id, Cycle cycle, Workload workload, bool shared)
    {
        const string Insert = """
            INSERT INTO winnow.cycle
                (id, project, name, shared, agents, suite, lab, planned, left_out, revision, time_limit)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING
            """;
        var suite = new PostedSuite([.. workload.Planned], [.. workload.LeftOut]);
        database[Insert]
            .WithAll(id, database.Url.Project, cycle.Name, shared, workload.Lab.AgentNames)
            .WithAll(PlanInputs.OfTests(suite.All), PlanInputs.OfLab(workload.Lab), suite.Planned, suite.LeftOut)
            .With(cycle.Commit)
            .With(workload.Time?.TotalSeconds)
            .Run();
        return database.Changes > 0;
    }

    /// <returns>The number that each demand has on the server.</returns>
    private static Dictionary<Demand, int> InsertDemands(PostgresDatabase database, long id, Batch[] batches, Lab lab)
    {
        const string Table = "winnow.demand (cycle, id, seats, resources, capacities, follows, cohort, always)";
        Dictionary<Demand, int> numbers = [];
        foreach (Batch batch in batches)
        {
            numbers.TryAdd(batch.Demand, numbers.Count);
        }

        PostgresStatement row = database.Appender(Table, columns: 8);
        foreach ((Demand demand, int number) in numbers)
        {
            string[] resources = Array.ConvertAll(demand.Resources, index => lab.Resources[index].Name);
            int[] capacities = Array.ConvertAll(demand.Resources, index => lab.Resources[index].Capacity);
            int[] follows = [.. demand.After.Where(numbers.ContainsKey).Select(earlier => numbers[earlier])];
            row.WithAll(id, number, demand.Agents, resources, capacities, follows, demand.Cohort, demand.Always).Run();
        }

        return numbers;
    }

    private static void InsertBatches(
        PostgresDatabase database,
        long id,
        Batch[] batches,
        Dictionary<Demand, int> demands
    )
    {
        const string Table =
            "winnow.batch (cycle, id, place, demand, seat, tests, ordered, shortest, optional, runner)";
        PostgresStatement row = database.Appender(Table, columns: 10);
        foreach ((int place, Batch batch) in batches.Index())
        {
            TestId[] tests = Array.ConvertAll(batch.Tests, test => test.Id);
            row.WithAll(id, place, place, demands[batch.Demand], batch.Agent, tests)
                .WithAll(batch.Risky, Micros.ToSeconds(batch.Shortest), batch.Agent == NoSeat)
                .With(batch.Group)
                .Run();
        }
    }

    /// <summary>A cycle's working state goes after two weeks, once its results are in the history.</summary>
    private static void DeleteOldCycles(PostgresDatabase database)
    {
        const string Delete = """
            WITH old AS (
                DELETE FROM winnow.cycle c
                WHERE project = ? AND began < now() - interval '14 days'
                    AND id NOT IN (SELECT cycle FROM winnow.unrecorded)
                    AND NOT EXISTS (SELECT FROM winnow.agent a WHERE a.cycle = c.id AND a.present)
                RETURNING id),
            batches AS (DELETE FROM winnow.batch WHERE cycle = ANY (ARRAY(SELECT id FROM old)))
            DELETE FROM winnow.result WHERE cycle = ANY (ARRAY(SELECT id FROM old))
            """;
        database[Delete].With(database.Url.Project).Run();
    }
}
