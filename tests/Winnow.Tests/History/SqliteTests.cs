using System.Diagnostics;
using Microsoft.Data.Sqlite;
using Winnow.History;
using Winnow.History.Sqlite;
using Winnow.Text;

namespace Winnow.Tests.History;

public sealed class SqliteTests : StoreTests
{
    private int _stores;

    [Fact]
    public void A_migration_keeps_the_data_and_a_failing_one_changes_nothing()
    {
        Box.Remember("1", [("t", "failed", 1)]);
        using var database = new SqliteDatabase(Box.StorePath, SqliteOpenMode.ReadWrite);
        const string AddColumn = "ALTER TABLE test ADD COLUMN owner TEXT";
        Assert.Throws<InputException>(() => Schema.Migrate(database, [.. Schema.Migrations, AddColumn, "nonsense"]));
        Assert.Equal(Schema.Migrations.Count, Schema.Version(database, int.MaxValue));

        Schema.Migrate(database, [.. Schema.Migrations, AddColumn]);
        Assert.Equal(Schema.Migrations.Count + 1, Schema.Version(database, int.MaxValue));
        Assert.Equal(1, database["SELECT outcome FROM attempt JOIN test ON id = test WHERE owner IS NULL"].Scalar());
    }

    [Theory]
    [InlineData("PRAGMA user_version = 999", "from a newer winnow")]
    [InlineData("PRAGMA application_id = 7", "not a winnow history")]
    public void A_newer_or_foreign_store_is_refused_untouched(string change, string message)
    {
        Box.Remember("1", [("t", "failed", 1)]);
        using (var database = new SqliteDatabase(Box.StorePath, SqliteOpenMode.ReadWrite))
        {
            database.Execute($"{change}; PRAGMA journal_mode = DELETE");
        }

        byte[] before = File.ReadAllBytes(Box.StorePath);
        Assert.Contains(message, Assert.Throws<InputException>(() => HistoryStore.Create(Box.StorePath)).Message);
        Assert.Equal(before, File.ReadAllBytes(Box.StorePath));
    }

    [Fact]
    public void A_store_and_a_plan_of_the_first_release_open_whole()
    {
        Needs.Shell();
        Box.CopyFrom("tests/fixtures/released/format-1");
        Box.Variables["WINNOW_STORE"] = "history.db";
        using (var readOnly = SqliteDatabase.OpenStore(Box["history.db"], SqliteOpenMode.ReadOnly))
        {
            Assert.Equal(6, readOnly["SELECT count(*) FROM attempt LEFT JOIN plan USING (cycle)"].Scalar());
            Assert.Throws<InputException>(() => readOnly.Execute("DELETE FROM attempt"));
        }

        Assert.Equal(File.ReadAllText(Box["export.csv"]), Box.Winnow("history", "export").Expect(0).Out);
        Assert.Equal(
            ["b, \"quoted\"", "ç"],
            Box.Winnow("run", "--rest", "--json").Expect(0).Tests("passed").Order(StringComparer.Ordinal)
        );
        Assert.Equal(3, Box.Winnow("run", "--plan", "plan.json", "--agent", "rig", "--json").Expect(1).Tests().Length);
    }

    [Fact]
    public void A_kill_in_the_middle_of_a_write_leaves_the_store_whole()
    {
        Box.Remember("1", [("t", "failed", 1)]);
        string before = Box.Winnow("history", "export").Out;
        Box.Write(
            "big.csv",
            "cycle,test,outcome,duration\n"
                + string.Concat(
                    Enumerable.Range(0, 600_000).Select(i => $"c{i / 1000},{new string('t', 150)}{i},passed,1\n")
                )
        );
        Process import = Box.Start("history", "import", "big.csv");

        // The log grows only once the open transaction has spilled pages to disk.
        Sandbox.WaitUntil(() =>
            import.HasExited || new FileInfo($"{Box.StorePath}-wal") is { Exists: true, Length: > 100_000 }
        );
        import.Kill();
        Assert.NotEqual(0, Sandbox.Wait(import).Code);
        using (var database = new SqliteDatabase(Box.StorePath, SqliteOpenMode.ReadWrite))
        {
            Assert.Equal(["ok"], database["PRAGMA integrity_check"].ToList(row => row.Text(0)));
            Assert.True(database["SELECT count(*) FROM attempt"].Scalar() is 1 or 600_001);
        }

        using HistoryStore store = HistoryStore.Open(Box.StorePath);
        Assert.Contains($"\n1,{store.Cycles().First().Attempts.Single().Test},failed", before);
    }

    protected override string NewStore() => Box[$"{++_stores}.db"];
}
