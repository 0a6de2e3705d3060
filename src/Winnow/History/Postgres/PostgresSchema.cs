namespace Winnow.History.Postgres;

/// <summary>
/// A project's tables, which are those of <see cref="Sqlite.Schema"/>. Script n takes a schema from version n to
/// n + 1, and a released script is never edited.
/// </summary>
internal static class PostgresSchema
{
    public static readonly IReadOnlyList<string> Migrations =
    [
        """
            CREATE TABLE cycle (
                id       bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
                name     text NOT NULL UNIQUE,
                position bigint NOT NULL,
                "commit" text,
                time     bigint,
                listed   bigint NOT NULL DEFAULT 0,
                revision bigint NOT NULL DEFAULT 0,
                run      bigint NOT NULL DEFAULT 0
            );
            CREATE INDEX ON cycle (position);
            CREATE TABLE agent (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text NOT NULL UNIQUE);
            CREATE TABLE test (id bigint PRIMARY KEY, name text NOT NULL);
            CREATE TABLE attempt (
                cycle    bigint NOT NULL,
                sequence bigint NOT NULL,
                test     bigint NOT NULL,
                outcome  bigint NOT NULL,
                duration double precision,
                agent    bigint,
                time     bigint,
                retry    bigint NOT NULL,
                part     bigint NOT NULL,
                PRIMARY KEY (cycle, sequence)
            );
            CREATE TABLE unrun (cycle bigint, test bigint, PRIMARY KEY (cycle, test));
            CREATE TABLE change (cycle bigint, file text COLLATE "C", PRIMARY KEY (cycle, file));

            -- Names are unique, but one that lists a lab's agents can be too long for an index.
            CREATE TABLE checkpoint (
                name     text NOT NULL,
                version  bigint NOT NULL,
                position bigint NOT NULL,
                state    bytea NOT NULL
            );
            CREATE TABLE report (hash text, agent text, cycle bigint, PRIMARY KEY (hash, agent, cycle));
            CREATE TABLE runner_cost (
                name    text PRIMARY KEY,
                startup double precision NOT NULL,
                pace    double precision NOT NULL
            );
            CREATE TABLE plan (cycle bigint PRIMARY KEY, pinned bigint NOT NULL, document bytea NOT NULL);
            CREATE TABLE output (cycle bigint NOT NULL, test text NOT NULL, text text NOT NULL);
            CREATE TABLE overrun (cycle bigint NOT NULL, test text NOT NULL);
            CREATE TABLE awaited (cycle bigint, agent text, PRIMARY KEY (cycle, agent));
            """,
        """
            CREATE TABLE dependence (cycle bigint NOT NULL, test text NOT NULL, reach bigint NOT NULL);
            ALTER TABLE runner_cost ADD COLUMN latest double precision, ADD COLUMN proven double precision;
            """,
        "CREATE TABLE map (cycle text, document bytea NOT NULL);",
        "ALTER TABLE cycle ADD COLUMN branch text, ADD COLUMN edits text;",
    ];

    /// <summary>A schema's version, 0 where it is absent or empty. Refuses a foreign or newer one.</summary>
    public static int Version(PostgresDatabase database, string schema, int newest)
    {
        List<string> tables = database["SELECT tablename::text FROM pg_tables WHERE schemaname = ?"]
            .With(schema)
            .ToList(row => row.Text(0));
        if (tables.Count == 0)
        {
            return 0;
        }

        if (!tables.Contains("winnow_format"))
        {
            throw new InputException(
                database.Path,
                $"the schema {schema} holds tables that are not winnow's",
                "name another project or database"
            );
        }

        long version = database[$"SELECT max(version) FROM \"{schema}\".winnow_format"].Scalar() ?? 0;
        if (version > newest)
        {
            throw new InputException(
                database.Path,
                $"{schema} has format {version}, from a newer winnow than this one, which reads up to {newest}",
                "update winnow"
            );
        }

        return (int)version;
    }

    /// <summary>Creates a schema, or brings it up to date, in one transaction.</summary>
    public static void Migrate(PostgresDatabase database, string schema, IReadOnlyList<string> migrations)
    {
        if (Version(database, schema, migrations.Count) == migrations.Count)
        {
            return;
        }

        database.WriteSchema(schema, () => RunMissingScripts(database, schema, migrations));
    }

    private static void RunMissingScripts(PostgresDatabase database, string schema, IReadOnlyList<string> migrations)
    {
        // Another process may have migrated the schema while this one waited for the lock.
        int version = Version(database, schema, migrations.Count);
        var statements = new List<string>();
        if (!Exists(database, schema))
        {
            statements.Add($"CREATE SCHEMA \"{schema}\"");
        }

        statements.Add("CREATE TABLE IF NOT EXISTS winnow_format (version integer PRIMARY KEY)");
        foreach (string script in migrations.Skip(version))
        {
            statements.Add(script.TrimEnd().TrimEnd(';'));
        }

        statements.Add($"INSERT INTO winnow_format VALUES ({migrations.Count}) ON CONFLICT DO NOTHING");
        database.Execute(string.Join(";\n", statements));
    }

    private static bool Exists(PostgresDatabase database, string schema) =>
        database["SELECT 1 FROM pg_namespace WHERE nspname = ?"].With(schema).Scalar() is not null;
}
