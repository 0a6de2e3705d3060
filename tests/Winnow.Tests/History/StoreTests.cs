using System.Diagnostics;
using CsCheck;
using Winnow.History;
using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Tests.History;

/// <summary>What every kind of store must do.</summary>
public abstract class StoreTests : IDisposable
{
    internal Sandbox Box { get; } = new();

    public void Dispose()
    {
        Box.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void Merging_copies_everything_once() =>
        Gen.Select(Gen.Int[1, 4], Gen.Int[0, 2], Gen.Int[0, 2], Gen.Int[0, 1], Gen.Int[1, 3])
            .Array[1, 25]
            .Holds(
                rows =>
                {
                    using HistoryStore source = New();
                    foreach ((int cycle, int test, int outcome, int retry, int seconds) in rows)
                    {
                        source.Write(writer =>
                            writer.Add(
                                new Cycle($"c{cycle}"),
                                [new Attempt($"t{test}", (Outcome)outcome, seconds) { Retry = retry }]
                            )
                        );
                    }

                    using HistoryStore copy = New();
                    Assert.Equal((rows.Length, rows.Length), copy.Write(writer => writer.Merge(source)));
                    Assert.Equal((rows.Length, 0), copy.Write(writer => writer.Merge(source)));
                    Assert.Equal(
                        source.Cycles().Select(cycle => cycle.Attempts),
                        copy.Cycles().Select(cycle => cycle.Attempts)
                    );
                },
                count: 25
            );

    [Fact]
    public void A_summary_counts_cycles_and_adds_up_a_tests_rows()
    {
        using HistoryStore store = New();
        store.Write(writer =>
        {
            writer.Add(new Cycle("1"), [new("t", Outcome.Failed, 1), new("t", Outcome.Passed, 3) { Part = 1 }]);
            writer.Add(new Cycle("2"), [new("t", Outcome.Failed, 99), new("t", Outcome.Passed, 4) { Retry = 1 }]);
            writer.Add(new Cycle("3"), [new("t", Outcome.Passed, 3), new("t", Outcome.Passed, 5)]);
            writer.Add(new Cycle("4"), [new("t", Outcome.Skipped, 0)]);
        });
        TestMemory summary = Summary(store, "t");
        Assert.Equal(
            (3, 1, 1, 0b100ul, 4, 4.0),
            (summary.Runs, summary.Failures, summary.Flakes, summary.Recent, summary.LastCycle, summary.Duration)
        );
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
        using HistoryStore store = Daily(
            (1, Outcome.Failed),
            (2, Outcome.Failed),
            (3, Outcome.Passed),
            (4, Outcome.Passed)
        );
        Assert.Equal((1, 1), store.Write(writer => writer.Prune(keep: 1, before: Day(2))));
        Assert.Equal((1, 1), store.Write(writer => writer.Prune(keep: 2, before: null)));
        Assert.Equal((2, 0), (Summary(store, "t").Runs, Summary(store, "t").Failures));
        store.Write(writer => writer.Prune(keep: 0, before: null));
        Assert.True(Summary(store, "t").IsNew);
    }

    [Fact]
    public void A_listed_pytest_id_replaces_the_one_guessed_from_a_report()
    {
        using HistoryStore store = New();
        store.Write(writer => writer.Add(new Cycle("1"), [new("test_a/lower.py::test", Outcome.Failed, 1)]));
        store.Write(writer =>
            writer.Add(new Cycle("2"), [new("test_a.py::lower::test", Outcome.Passed, 1)], listed: true)
        );
        Assert.All(store.Cycles(), cycle => Assert.Equal("test_a.py::lower::test", cycle.Attempts[0].Test));
        Assert.Equal(2, Summary(store, "test_a.lower.test").Runs);
    }

    [Fact]
    public void Sixteen_records_at_the_same_moment_all_arrive()
    {
        Box.Variables["WINNOW_STORE"] = NewStore();
        string[] tests = ScriptLab.Named("t", 16);
        Process[] records =
        [
            .. tests.Select(test =>
                Box.Start(
                    "record",
                    Box.Write(
                        $"{test}.xml",
                        $"<testsuite><testcase name='{test}'/><testcase name='both'/></testsuite>"
                    ),
                    "--cycle",
                    "shared"
                )
            ),
        ];
        Array.ForEach(records, process => Sandbox.Wait(process).Expect(0));
        Assert.Equal([.. Enumerable.Repeat("both", 16), .. tests], Box.Recorded());
    }

    [Fact]
    public void A_write_that_fails_stores_nothing()
    {
        using HistoryStore store = New();
        Assert.Throws<InputException>(() =>
            store.Write(writer =>
                writer.Import(
                    HistoryCsv.Read(
                        Box.Write("h.csv", "cycle,test,outcome,duration\n1,a,passed,1\n2,a,passed,1\n3,a,huh,1"),
                        Assert.Fail
                    )
                )
            )
        );
        store.Write(writer => writer.Add(new Cycle("4"), [new Attempt("b", Outcome.Passed, 1)]));
        Assert.Equal("b", Assert.Single(store.Cycles()).Attempts.Single().Test);
    }

    [Fact]
    public void A_checkpoint_gives_what_the_results_give_and_skips_cycles_that_await_shards()
    {
        using HistoryStore store = Daily([.. Enumerable.Range(1, 30).Select(day => (day, Outcome.Passed))]);
        store.Write(writer => writer.AddPlan(new Cycle("day 2"), new StoredPlan(true, [0]), ["a", "b"]));
        Assert.All([1, 2], _ =>
            Assert.Equal((30, 29), (Summary(store, "t").Runs, Summary(store.WholeCycles(), "t").Runs))
        );
        Assert.True(store.CheckpointPosition(new RankerSettings().StateName, Ranker.StateVersion) > 0);
        Assert.Equal(
            [false, true],
            "ab".Select(agent => store.Write(writer => writer.Arrived(new Cycle("day 2"), $"{agent}".Equals)))
        );
        Assert.Equal(30, Summary(store.WholeCycles(), "t").Runs);
    }

    /// <summary>The path or URL of a store that does not exist yet.</summary>
    protected abstract string NewStore();

    private static TestMemory Summary(HistoryStore store, string key) =>
        Checkpoints.Restore(store, new RankerSettings()).Model.Assess([key], []).Memories[0];

    private static DateTimeOffset Day(int day) => new(2026, 1, day, 0, 0, 0, TimeSpan.Zero);

    private HistoryStore New() => HistoryStore.Create(NewStore());

    private HistoryStore Daily(params (int Day, Outcome Outcome)[] days)
    {
        HistoryStore store = New();
        store.Write(writer =>
            Array.ForEach(days, day =>
                writer.Add(new Cycle($"day {day.Day}", Time: Day(day.Day)), [new Attempt("t", day.Outcome, 1)])
            )
        );
        return store;
    }
}
