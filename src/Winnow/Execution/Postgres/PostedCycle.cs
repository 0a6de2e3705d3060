using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>The tests of a <see cref="PostedCycle"/>.</summary>
internal sealed record PostedSuite(TestId[] Planned, TestId[] LeftOut)
{
    public IEnumerable<TestId> All => Planned.Concat(LeftOut);
}

/// <summary>
/// A cycle whose batches are queued on the server, for agents to take. The rules of taking are in queue.sql, where the
/// id of such a cycle is called a board.
/// </summary>
internal sealed record PostedCycle
{
    /// <summary>The schema of the queue, which all projects share.</summary>
    public const string Schema = "winnow";

    private const string Columns = """
        id, name, revision, (extract(epoch FROM began) * 1000)::bigint, agents, time_limit, suite, lab,
        cardinality(planned), shared
        """;

    public static IReadOnlyList<string> Migrations { get; } = [Embedded.Text("queue.sql")];

    /// <summary>Its key on the server.</summary>
    public required long Id { get; init; }

    /// <summary>The cycle in the history that gets its results.</summary>
    public required Cycle Cycle { get; init; }

    /// <summary>The agents that were planned for. An agent's seat is its index here.</summary>
    public required string[] Agents { get; init; }

    /// <summary>Each agent's wall time, if the clock limits it.</summary>
    public required TimeSpan? Time { get; init; }

    public required string SuiteDigest { get; init; }

    public required string LabDigest { get; init; }

    public required int PlannedCount { get; init; }

    /// <summary>Whether other processes may join it.</summary>
    public required bool Shared { get; init; }

    /// <summary>Whether any cycle was ever posted on this server.</summary>
    public static bool SchemaExists(PostgresDatabase database) =>
        PostgresSchema.Version(database, Schema, Migrations.Count) > 0;

    /// <summary>The project's cycles that meet a condition, whose parameters count from <c>?2</c>.</summary>
    public static List<PostedCycle> Find(PostgresDatabase database, string condition, params object[] values) =>
        database[$"SELECT {Columns} FROM winnow.cycle WHERE project = ?1 AND {condition}"]
            .WithAll([database.Url.Project, .. values])
            .Rows(Read);

    public PostedSuite ReadSuite(PostgresDatabase database) =>
        database["SELECT planned, left_out FROM winnow.cycle WHERE id = ?"]
            .WithAll(Id)
            .Rows(row => new PostedSuite(row.Ids(0), row.Ids(1)))[0];

    /// <summary>The run documents that a query gives, whose one parameter is this cycle's id.</summary>
    public List<RunResult> ReadDocuments(PostgresDatabase database, string query) =>
        database[query].WithAll(Id).Rows(row => RunDocument.Read(JsonInput.Parse(row.Text(0), database.Path)));

    private static PostedCycle Read(PostgresStatement row) =>
        new()
        {
            Id = row.Long(0),
            Cycle = new Cycle(row.Text(1), row.TextOrNull(2), row.Time(3)),
            Agents = row.Texts(4),
            Time = row.Double(5) is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            SuiteDigest = row.Text(6),
            LabDigest = row.Text(7),
            PlannedCount = row.Int(8),
            Shared = row.Value<bool>(9),
        };
}
