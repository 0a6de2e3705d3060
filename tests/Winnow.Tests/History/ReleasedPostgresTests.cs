namespace Winnow.Tests.History;

/// <summary>The released tool's PostgreSQL database, which each test restores into a new one.</summary>
public sealed class ReleasedPostgresTests(Postgres server) : ReleasedFormatTests
{
    /// <summary>The store that the released tool used. Only its digest is needed; nothing connects to it.</summary>
    private const string ReleasedUrl = "postgresql://lab@127.0.0.1:54315/postgres?project=released";

    [Theory]
    [InlineData("finished")]
    [InlineData("incomplete")]
    public void The_status_of_a_shared_cycle_is_the_released_one(string cycle)
    {
        RestoreStore();

        Finished status = Box.Winnow("status", "--cycle", cycle, "--json").Expect(0);

        Assert.Equal(Released($"status-{cycle}.json"), status.Out);
    }

    [Fact]
    public void An_agent_that_comes_to_the_finished_cycle_runs_nothing_and_gives_its_verdict()
    {
        RestoreStore();

        Finished run = Box.Winnow("run", "--cycle", "finished", "--agent", "rig-a", "--json").Expect(1);

        Assert.Empty(Box.TakeLog());
        Assert.Equal(["valve"], run.Tests("failed"));
    }

    [Fact]
    public void The_missing_agent_finishes_the_incomplete_cycle()
    {
        RestoreStore();

        Finished run = Box.Winnow("run", "--cycle", "incomplete", "--agent", "rig-b", "--json").Expect(0);

        Assert.Equal(["camera/focus", "camera/zoom"], Box.TakeLog());
        Assert.Equal(Box.Lines("tests.txt"), run.Tests("passed").Order(StringComparer.Ordinal));
        Assert.Equal(Box.Lines("tests.txt").Length, ExportedRows("incomplete").Length);
    }

    [Fact]
    public void A_result_that_waited_through_an_outage_is_delivered()
    {
        RestoreStore();

        // Results wait in a folder that is named for their store, and this one has another port and database.
        string waiting = Box[$".winnow/undelivered/{FolderName(Box.Variables["WINNOW_STORE"])}"];
        Directory.CreateDirectory(Box[".winnow/undelivered"]);
        Directory.Move(Box[$"undelivered/{FolderName(ReleasedUrl)}"], waiting);

        Finished record = Box.Winnow("record", "--json").Expect(0);

        AssertHasReleasedFields("record.json", record);
        Assert.Equal(Box.Lines("export-outage.csv"), ExportedRows("outage"));
        Assert.Empty(Directory.GetFiles(waiting));
    }

    protected override void RestoreStore()
    {
        Needs.Program("psql");
        CopyLabWith("postgres");

        // The schema that cycles share is one to a database, so a new project would not be enough.
        int port = new Uri(server.NewProject()).Port;
        string address = $"postgresql://lab@127.0.0.1:{port}";
        string database = $"released_{Guid.NewGuid():N}";
        Box.Variables["PGPASSWORD"] = Postgres.Password;
        Psql($"{address}/postgres", "--command", $"CREATE DATABASE {database}");
        Psql($"{address}/{database}", "--file", "dump.sql");
        Box.Variables["WINNOW_STORE"] = $"{address}/{database}?project=released";
    }

    private static string FolderName(string url) => new Digest().Add(url).ToString();

    private void Psql(string url, params string[] arguments) =>
        Box.Program("psql", ["--no-psqlrc", "--set", "ON_ERROR_STOP=1", "--dbname", url, .. arguments]).Expect(0);

    private string[] ExportedRows(string cycle)
    {
        string[] rows = Box.Winnow("history", "export").Expect(0).Out.Split('\n');
        return [.. rows.Where(row => row.StartsWith($"{cycle},", StringComparison.Ordinal))];
    }
}
