using System.Diagnostics;
using CsCheck;
using Winnow.History;
using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Auto;

namespace Winnow.Tests.History;

/// <summary>What every kind of store must do.</summary>
public abstract class StoreTests : IDisposable
{
    /// <summary>More cycles than stay out of a checkpoint.</summary>
    private const int DaysInMonth = 30;

    /// <summary>The test of the histories that have only one.</summary>
    private static readonly TestId OnlyTest = new("t");

    /// <summary>Single attempts, from so few values that some are equal.</summary>
    private static readonly Gen<CycleResults> SingleAttempts = Gen.Select(
        Gen.Int[1, 4],
        Gen.Int[0, 2],
        Gen.Int[0, 2],
        Gen.Int[0, 1],
        Gen.Int[1, 3],
        (cycle, test, outcome, retry, seconds) =>
        {
            var attempt = new Attempt(new TestId($"t{test}"), (Outcome)outcome, seconds) { Retry = retry };
            return new CycleResults(new Cycle($"c{cycle}"), [attempt]);
        }
    );

    internal Sandbox Box { get; } = new();

    public void Dispose()
    {
        Box.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void Merging_copies_everything_once() => SingleAttempts.Array[1, 25].Holds(MergesOnce, count: 25);

    [Fact]
    public void A_summary_counts_cycles_and_adds_up_a_tests_rows()
    {
        using HistoryStore store = New();
        store.Write(writer =>
        {
            writer.Add(new Cycle("1"), [Failed(1), Passed(3) with { Part = 1 }]);
            writer.Add(new Cycle("2"), [Failed(99), Passed(4) with { Retry = 1 }]);
            writer.Add(new Cycle("3"), [Passed(3), Passed(5)]);
            writer.Add(new Cycle("4"), [new Attempt(OnlyTest, Outcome.Skipped, 0)]);
        });

        TestMemory summary = Summary(store);

        Assert.Equal(3, summary.Runs);
        Assert.Equal(1, summary.Failures);
        Assert.Equal(1, summary.Flakes);
        Assert.Equal(0b100ul, summary.Recent);
        Assert.Equal(4, summary.LastCycle);
        Assert.Equal(4.0, summary.Duration);
    }

    [Fact]
    public void Merged_cycles_fall_into_place_by_time()
    {
        using HistoryStore mine = Daily(days: [1, 3], failingDays: []);
        using HistoryStore theirs = Daily(days: [2, 4], failingDays: [2]);

        mine.Write(writer => writer.Merge(theirs));

        Assert.Equal(["day 1", "day 2", "day 3", "day 4"], mine.Cycles().Select(cycle => cycle.Cycle.Name));
        Assert.Equal(0b0100ul, Summary(mine).Recent);
    }

    [Fact]
    public void Pruning_keeps_what_either_limit_keeps_and_forgets_the_rest()
    {
        using HistoryStore store = Daily(days: [1, 2, 3, 4], failingDays: [1, 2]);

        AssertPrunesOneCycle(store, keep: 1, before: Day(2));
        AssertPrunesOneCycle(store, keep: 2, before: null);

        TestMemory summary = Summary(store);
        Assert.Equal(2, summary.Runs);
        Assert.Equal(0, summary.Failures);
    }

    [Fact]
    public void A_test_whose_results_are_all_pruned_is_new()
    {
        using HistoryStore store = Daily(days: [1, 2], failingDays: []);
        Assert.False(Summary(store).IsNew);

        store.Write(writer => writer.Prune(keep: 0, before: null));

        Assert.True(Summary(store).IsNew);
    }

    [Fact]
    public void A_listed_pytest_id_replaces_the_one_guessed_from_a_report()
    {
        var guessed = new TestId("test_a/lower.py::test");
        var listed = new TestId("test_a.py::lower::test");
        using HistoryStore store = New();

        store.Write(writer => writer.Add(new Cycle("1"), [new Attempt(guessed, Outcome.Failed, 1)]));
        store.Write(writer => writer.Add(new Cycle("2"), [new Attempt(listed, Outcome.Passed, 1)], listed: true));

        Assert.All(store.Cycles(), cycle => Assert.Equal(listed, cycle.Attempts[0].Test));
        Assert.Equal(2, Summary(store, "test_a.lower.test").Runs);
    }

    [Fact]
    public void Sixteen_records_at_the_same_moment_all_arrive()
    {
        Box.Variables["WINNOW_STORE"] = NewStore();
        string[] tests = ScriptLab.Named("t", 16);
        var records = new List<Process>();
        foreach (string test in tests)
        {
            string report = $"<testsuite><testcase name='{test}'/><testcase name='both'/></testsuite>";
            string file = Box.Write($"{test}.xml", report);
            records.Add(Box.Start("record", file, "--cycle", "shared"));
        }

        foreach (Process record in records)
        {
            Sandbox.Wait(record).Expect(0);
        }

        Assert.Equal([.. Enumerable.Repeat("both", tests.Length), .. tests], Box.Recorded());
    }

    [Fact]
    public void A_write_that_fails_stores_nothing()
    {
        using HistoryStore store = New();
        string file = Box.Write("h.csv", "cycle,test,outcome,duration\n1,a,passed,1\n2,a,passed,1\n3,a,huh,1");
        IEnumerable<CycleResults> badInLastRow = HistoryCsv.Read(file, Assert.Fail);

        Assert.Throws<InputException>(() => store.Write(writer => writer.Import(badInLastRow)));
        store.Write(writer => writer.Add(new Cycle("4"), [Passed(1)]));

        CycleResults stored = Assert.Single(store.Cycles());
        Assert.Equal(OnlyTest, Assert.Single(stored.Attempts).Test);
    }

    [Fact]
    public void A_checkpoint_gives_what_the_results_give()
    {
        using HistoryStore store = MonthWithShardedDay(new Cycle("day 2"), awaited: ["a", "b"]);

        // The first summary of each view is learned from the results, and saves the checkpoint for the second.
        for (int round = 0; round < 2; round++)
        {
            Assert.Equal(DaysInMonth, Summary(store).Runs);
            Assert.Equal(DaysInMonth - 1, Summary(store.WholeCycles()).Runs);
            Assert.True(store.CheckpointPosition(new RankerSettings().StateName, Ranker.StateVersion) > 0);
        }
    }

    [Fact]
    public void A_cycle_is_whole_once_its_last_shard_has_arrived()
    {
        var sharded = new Cycle("day 2");
        using HistoryStore store = MonthWithShardedDay(sharded, awaited: ["a", "b"]);
        Assert.Equal(DaysInMonth - 1, Summary(store.WholeCycles()).Runs);

        bool wholeAfterFirst = store.Write(writer => writer.Arrived(sharded, agent => agent == "a"));
        bool wholeAfterSecond = store.Write(writer => writer.Arrived(sharded, agent => agent == "b"));

        Assert.False(wholeAfterFirst);
        Assert.True(wholeAfterSecond);
        Assert.Equal(DaysInMonth, Summary(store.WholeCycles()).Runs);
    }

    /// <summary>The path or URL of a store that does not exist yet.</summary>
    protected abstract string NewStore();

    private static Attempt Passed(double seconds) => new(OnlyTest, Outcome.Passed, seconds);

    private static Attempt Failed(double seconds) => new(OnlyTest, Outcome.Failed, seconds);

    private static DateTimeOffset Day(int day) => new(2026, 1, day, 0, 0, 0, TimeSpan.Zero);

    private static TestMemory Summary(HistoryStore store) => Summary(store, OnlyTest.HistoryKey);

    private static TestMemory Summary(HistoryStore store, string key)
    {
        Ranker ranker = Checkpoints.Restore(store, new RankerSettings());
        return ranker.Model.Assess([key], changes: []).Memories[0];
    }

    private static void AssertPrunesOneCycle(HistoryStore store, int keep, DateTimeOffset? before)
    {
        (long cycles, long attempts) = store.Write(writer => writer.Prune(keep, before));
        Assert.Equal(1, cycles);
        Assert.Equal(1, attempts);
    }

    private void MergesOnce(CycleResults[] pieces)
    {
        using HistoryStore source = New();
        using HistoryStore copy = New();
        foreach (CycleResults piece in pieces)
        {
            source.Write(writer => writer.Add(piece.Cycle, piece.Attempts));
        }

        (long read, long added) = copy.Write(writer => writer.Merge(source));
        (long readAgain, long addedAgain) = copy.Write(writer => writer.Merge(source));

        Assert.Equal(pieces.Length, read);
        Assert.Equal(pieces.Length, added);
        Assert.Equal(pieces.Length, readAgain);
        Assert.Equal(0, addedAgain);
        Assert.Equal(source.Cycles().Select(cycle => cycle.Attempts), copy.Cycles().Select(cycle => cycle.Attempts));
    }

    private HistoryStore New() => HistoryStore.Create(NewStore());

    /// <summary>A store with a cycle on each of these days of one month.</summary>
    private HistoryStore Daily(int[] days, int[] failingDays)
    {
        HistoryStore store = New();
        store.Write(writer =>
        {
            foreach (int day in days)
            {
                Attempt attempt = failingDays.Contains(day) ? Failed(1) : Passed(1);
                writer.Add(new Cycle($"day {day}", Time: Day(day)), [attempt]);
            }
        });
        return store;
    }

    /// <summary>A month of passes, of which one cycle has a pinned plan and lacks some agents' results.</summary>
    private HistoryStore MonthWithShardedDay(Cycle sharded, string[] awaited)
    {
        HistoryStore store = Daily(days: [.. Enumerable.Range(1, DaysInMonth)], failingDays: []);
        store.Write(writer => writer.AddPlan(sharded, new PlanBlob(Pinned: true, [0]), awaited));
        return store;
    }
}
