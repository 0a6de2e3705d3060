using CsCheck;
using Microsoft.Data.Sqlite;
using Winnow.History;
using Winnow.Ranking;
using Winnow.Ranking.Model;
using Winnow.Results;

namespace Winnow.Tests.History;

public sealed class StoreTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Merging_copies_everything_once() =>
        Gen.Select(Gen.Int[1, 4], Gen.Int[0, 2], Gen.Int[0, 2], Gen.Int[0, 1], Gen.Int[1, 3]).Array[1, 25].Holds(rows =>
        {
            using HistoryStore source = HistoryStore.Empty();
            foreach ((int cycle, int test, int outcome, int retry, int seconds) in rows)
            {
                source.Write(writer => writer.Add(new Cycle($"c{cycle}"), [new Attempt($"t{test}", (Outcome)outcome, seconds) { Retry = retry }]));
            }

            using HistoryStore copy = HistoryStore.Empty();
            Assert.Equal((rows.Length, rows.Length), copy.Write(writer => writer.Merge(source)));
            Assert.Equal((rows.Length, 0), copy.Write(writer => writer.Merge(source)));
            Assert.Equal(source.Cycles().Select(cycle => cycle.Attempts), copy.Cycles().Select(cycle => cycle.Attempts));
        });

    [Fact]
    public void A_summary_counts_cycles_and_adds_up_a_tests_rows()
    {
        using HistoryStore store = HistoryStore.Empty();
        store.Write(writer =>
        {
            writer.Add(new Cycle("1"), [new("t", Outcome.Failed, 1), new("t", Outcome.Passed, 3) { Part = 1 }]);
            writer.Add(new Cycle("2"), [new("t", Outcome.Failed, 99), new("t", Outcome.Passed, 4) { Retry = 1 }]);
            writer.Add(new Cycle("3"), [new("t", Outcome.Passed, 3), new("t", Outcome.Passed, 5)]);
            writer.Add(new Cycle("4"), [new("t", Outcome.Skipped, 0)]);
        });
        TestMemory summary = Summary(store, "t");
        Assert.Equal((3, 1, 1, 0b100ul, 4, 4.0), (summary.Runs, summary.Failures, summary.Flakes, summary.Recent, summary.LastCycle, summary.Duration));
    }

    [Fact]
    public void Merged_cycles_fall_into_place_by_time()
    {
        using HistoryStore mine = Daily((1, Outcome.Passed), (3, Outcome.Passed));
        using HistoryStore theirs = Daily((2, Outcome.Failed), (4, Outcome.Passed));
        mine.Write(writer => writer.Merge(theirs));
        Assert.Equal(["day 1", "day 2", "day 3", "day 4"], mine.Cycles().Select(cycle => cycle.Cycle.Name));
        Assert.Equal(0b0100ul, Summary(mine, "t").Recent);
    }

    [Fact]
    public void Pruning_keeps_what_either_limit_keeps_and_forgets_the_rest()
    {
        using HistoryStore store = Daily((1, Outcome.Failed), (2, Outcome.Failed), (3, Outcome.Passed), (4, Outcome.Passed));
        Assert.Equal((1, 1), store.Write(writer => writer.Prune(keep: 1, before: Day(2))));
        Assert.Equal((1, 1), store.Write(writer => writer.Prune(keep: 2, before: null)));
        Assert.Equal((2, 0), (Summary(store, "t").Runs, Summary(store, "t").Failures));
        store.Write(writer => writer.Prune(keep: 0, before: null));
        Assert.True(Summary(store, "t").IsNew);
    }

    [Fact]
    public void A_listed_pytest_id_replaces_the_one_guessed_from_a_report()
    {
        using HistoryStore store = HistoryStore.Empty();
        store.Write(writer => writer.Add(new Cycle("1"), [new("test_a/lower.py::test", Outcome.Failed, 1)]));
        store.Write(writer => writer.Add(new Cycle("2"), [new("test_a.py::lower::test", Outcome.Passed, 1)], listed: true));
        Assert.All(store.Cycles(), cycle => Assert.Equal("test_a.py::lower::test", cycle.Attempts[0].Test));
        Assert.Equal(2, Summary(store, "test_a.lower.test").Runs);
    }

    [Fact]
    public void A_migration_keeps_the_data_and_a_failing_one_changes_nothing()
    {
        _box.Remember("1", [("t", "failed", 1)]);
        using var database = new Database(_box.StorePath, SqliteOpenMode.ReadWrite);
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
        _box.Remember("1", [("t", "failed", 1)]);
        using (var database = new Database(_box.StorePath, SqliteOpenMode.ReadWrite))
        {
            database.Execute($"{change}; PRAGMA journal_mode = DELETE");
        }

        byte[] before = File.ReadAllBytes(_box.StorePath);
        Assert.Contains(message, Assert.Throws<InputException>(() => HistoryStore.Create(_box.StorePath)).Message);
        Assert.Equal(before, File.ReadAllBytes(_box.StorePath));
    }

    private static TestMemory Summary(HistoryStore store, string key) => Checkpoints.Restore(store, new RankerSettings()).Model.Assess([key], []).Memories[0];

    private static DateTimeOffset Day(int day) => new(2026, 1, day, 0, 0, 0, TimeSpan.Zero);

    private static HistoryStore Daily(params (int Day, Outcome Outcome)[] days)
    {
        HistoryStore store = HistoryStore.Empty();
        store.Write(writer => Array.ForEach(days, day => writer.Add(new Cycle($"day {day.Day}", Time: Day(day.Day)), [new Attempt("t", day.Outcome, 1)])));
        return store;
    }
}
