using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Ranking.Auto;
using Winnow.Ranking.Retecs;
using Winnow.Replaying;
using Winnow.Text;

namespace Winnow.Tests.Ranking;

public class RankerTests
{
    private static readonly Budget Half = Budget.Parse("50%");

    [Theory]
    [InlineData("FailureCount", new[] { 2.0, 2, 2, 2, 2, 2 })]
    [InlineData("TestCaseFailure", new[] { 0.0, 1, 0, 1, 0, 0 })]
    [InlineData("TimeRanked", new[] { 0.0, 2, 1, 2, 2, 0 })]
    public void Rewards_follow_the_papers_definitions(string reward, double[] expected) =>
        Assert.Equal(
            expected,
            RetecsAgent.Rewards(
                Enum.Parse<Reward>(reward),
                6,
                [
                    .. Enumerable
                        .Range(0, 6)
                        .Select(test => new Observation(
                            test,
                            test % 2 == 1 ? Verdict.Failed : Verdict.Passed,
                            1,
                            Ran: test < 5
                        )),
                ]
            )
        );

    [Theory]
    [InlineData("auto", 0.9)]
    [InlineData("sorting", 0.9)]
    [InlineData("weighting", 0.85)]
    [InlineData("network", 0.85)]
    [InlineData("tableau", 0.6)]
    public void Each_method_learns_which_tests_keep_failing(string name, double least)
    {
        List<ReplayCycle> history = History(300, 30, (cycle, test) => test % 10 == cycle / 50);
        double Napfd(string ranker) =>
            ReplayScore
                .Of(Replay.Steps(history, new RankerSettings { Name = ranker }, Half, fullFeedback: true))
                .Curve.Skip(150)
                .Average(point => point.Napfd);
        Assert.InRange(Napfd(name), least, 1);
        Assert.InRange(Napfd("random"), 0.3, 0.45);
    }

    [Fact]
    public void The_network_fits_a_function_that_no_line_can()
    {
        (float[] Input, float Target)[] xor = [([0, 0], 0), ([0, 1], 1), ([1, 0], 1), ([1, 1], 0)];
        var network = new Network(2, 12, SeededRandom.For(1));
        for (int pass = 0; pass < 4000; pass++)
        {
            network.Train(xor);
        }

        Assert.All(xor, example => Assert.Equal(example.Target, network.Predict(example.Input), 0.05));
    }

    [Fact]
    public void Scores_are_those_of_the_protocol()
    {
        var cycle = new ReplayCycle(
            "1",
            ["a", "b", "c", "d", "e", "f"],
            [],
            [Verdict.Passed, Verdict.Failed, Verdict.Passed, Verdict.Failed, Verdict.Passed, Verdict.Passed],
            [1, 2, 1, 8, 4, 4],
            []
        );
        ReplayScore score = ReplayScore.Of([new ReplayStep(cycle, null!, [], [0, 1, 2], null!)]);
        Assert.Equal(0.5 - (2 / 12.0) + (0.5 / 12), score.Napfd!.Value, 12);
        Assert.Equal(0.5 - (2 / 40.0), score.TimeWeightedNapfd!.Value, 12);
        Assert.Equal(
            (0.5, 1, 3, 0.8),
            (score.FailuresCaught, score.BuildsCaught, score.TimeToFirstFailure, score.TimeSaved)
        );
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("network")]
    [InlineData("tableau")]
    public void A_ranker_never_sees_what_it_did_not_run(string name)
    {
        var settings = new RankerSettings { Name = name };
        List<ReplayStep> steps =
        [
            .. Replay.Steps(History(40, 12, (cycle, test) => (cycle + test) % 7 == 0), settings, Half),
        ];
        IEnumerable<ReplayCycle> altered = steps.Select(step =>
            step.Cycle with
            {
                Verdicts =
                [
                    .. step.Cycle.Verdicts.Select(
                        (verdict, test) => step.Ran.Contains(test) ? verdict : Verdict.Failed
                    ),
                ],
            }
        );
        Assert.Equal(
            steps.Select(step => step.Order),
            Replay.Steps(altered, settings, Half).Select(step => step.Order)
        );
    }

    [Fact]
    public void Chances_come_true_about_as_often_as_they_say()
    {
        double[] rates = [0.02, 0.1, 0.4];
        List<ReplayCycle> history = History(400, 30, (cycle, test) =>
            SeededRandom.For(7, (ulong)cycle, (ulong)test).Fraction() < rates[test % 3]
        );
        double[][] chances =
        [
            .. Replay
                .Steps(history, new RankerSettings(), Budget.Parse("100%"))
                .Select(step => step.Order.Order().Select(test => step.Ranker.Model.Chance(step.Tests, test)).ToArray())
                .Skip(200),
        ];
        Assert.All(Enumerable.Range(0, 3), kind =>
            Assert.InRange(
                chances.SelectMany(cycle => cycle.Where((_, test) => test % 3 == kind)).Average(),
                rates[kind] * 0.7,
                rates[kind] * 1.4
            )
        );
    }

    [Theory]
    [InlineData(5, "50%")]
    [InlineData(30, "10%")]
    public void No_test_is_passed_over_for_longer_than_the_limit(int limit, string budget)
    {
        // The first tests always fail and could fill the budget, and the last are slow.
        List<ReplayCycle> history = History(100, 60, (_, test) => test < 35, test => test < 50 ? 1 : 3);
        int Longest(int maxIdle) =>
            Replay
                .Steps(history, new RankerSettings { MaxIdle = maxIdle }, Budget.Parse(budget))
                .Max(step => step.Tests.PassedOver.Max());
        Assert.InRange(Longest(limit), 1, limit);
        Assert.True(Longest(0) > limit);
    }

    [Fact]
    public void A_change_brings_forward_tests_that_it_broke_before_and_tests_named_like_it()
    {
        string[] keys =
        [
            .. Enumerable.Range(0, 20).Select(i => $"Shop.Area{i}Tests.Works"),
            "Shop.PriceListTests.Rounds",
        ];
        var ranker = new Ranker(new RankerSettings());
        for (int cycle = 0; cycle < 60; cycle++)
        {
            int broken = cycle % 3 == 0 ? cycle / 3 % 5 : -1;
            Teach(
                ranker,
                keys,
                test => test == broken ? Verdict.Failed : Verdict.Passed,
                broken < 0 ? "README.md" : $"src/module{broken}.c"
            );
        }

        Assert.Equal("Shop.Area1Tests.Works", First(ranker, keys, "src/module1.c"));
        Assert.Equal("Shop.Area3Tests.Works", First(ranker, keys, "src/module3.c"));
        double Chance(params string[] changes) => ranker.Model.Chance(ranker.Model.Assess(keys, changes), 20);
        Assert.True(Chance("src/price_lists.py") > 3 * Chance());
        Assert.Equal(Chance(), Chance("src/ShopTests.cs"));
    }

    [Theory]
    [InlineData("b.py.Moved.slow")]
    [InlineData("a.py.C.renamed")]
    public void A_renamed_test_keeps_its_record(string newName)
    {
        var ranker = new Ranker(new RankerSettings());
        Teach(ranker, ["a.py.C.slow", "a.py.C.x", "a.py.C.y"], test => test == 0 ? Verdict.Failed : Verdict.Passed);
        Assessment tests = ranker.Model.Assess([newName, "a.py.C.x", "a.py.C.y", "c.py.fresh"], []);
        Assert.Equal((true, 1, 0), (tests.IsNew(0), tests.Memories[0].Failures, tests.Memories[3].Runs));
    }

    [Fact]
    public void A_flaky_test_ranks_between_a_failing_and_a_passing_one()
    {
        var ranker = new Ranker(new RankerSettings());
        string[] keys = ["passes", "flakes", "fails"];
        Teach(ranker, keys, test => (Verdict)(test + 1));
        Assessment tests = ranker.Model.Assess(keys, []);
        Assert.Equal([2, 1, 0], ranker.Order(tests, ranker.Priorities(tests)));
    }

    [Fact]
    public void A_test_rises_when_one_that_failed_with_it_fails_again()
    {
        string[] keys = [.. Enumerable.Range(0, 12).Select(i => $"t{i}")];
        var ranker = new Ranker(new RankerSettings());
        for (int cycle = 0; cycle < 24; cycle++)
        {
            Teach(ranker, keys, test => cycle % 3 == 0 && test / 2 == cycle / 3 % 2 ? Verdict.Failed : Verdict.Passed);
        }

        Assessment before = ranker.Model.Assess(keys, []);
        ranker.Learn(
            before,
            [new(0, Verdict.Failed, 1), new(2, Verdict.Passed, 1), new(5, Verdict.Passed, 1)],
            listed: true
        );
        Assessment after = ranker.Model.Assess(keys, []);
        Assert.True(after.Scores[1] - after.Scores[3] > before.Scores[1] - before.Scores[3]);
        Assert.True(after.Memories[1].Company > 0 && after.Memories[3].Company < 0);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("network")]
    [InlineData("tableau")]
    public void A_checkpoint_changes_nothing_even_when_results_arrive_late(string name)
    {
        var settings = new RankerSettings { Name = name };
        using HistoryStore store = HistoryStore.Empty();
        for (int round = 0; round < 70; round++)
        {
            var cycle = new Cycle($"{(round == 60 ? 3 : round)}");
            store.Write(writer =>
            {
                writer.Add(
                    cycle,
                    Enumerable
                        .Range(round % 3, 8)
                        .Select(test => new Attempt(
                            $"t{test}",
                            (round + test) % 5 == 0 ? Outcome.Failed : Outcome.Passed,
                            test
                        ))
                );
                writer.AddChanges(cycle, [$"file{round % 4}"]);
                writer.AddUnrun(cycle, ["t0", "never"]);
            });
            Checkpoints.Restore(store, settings);
        }

        using HistoryStore copy = HistoryStore.Empty();
        copy.Write(writer => writer.Merge(store));
        Assert.InRange(store.CheckpointPosition(settings.StateName, Ranker.StateVersion), 40, 60);
        Assert.Equal(0, store.CheckpointPosition(settings.StateName, Ranker.StateVersion + 1));
        byte[] State(HistoryStore from)
        {
            using var bytes = new MemoryStream();
            Checkpoints.Restore(from, settings).Save(new BinaryWriter(bytes));
            return bytes.ToArray();
        }

        Assert.Equal(State(copy), State(store));
    }

    private static List<ReplayCycle> History(
        int cycles,
        int tests,
        Func<int, int, bool> fails,
        Func<int, double>? seconds = null
    ) =>
        ReplayCycle.Gather(
            Enumerable
                .Range(0, cycles)
                .Select(cycle => new CycleResults(
                    new Cycle($"{cycle}"),
                    [
                        .. Enumerable
                            .Range(0, tests)
                            .Select(test => new Attempt(
                                $"t{test:00}",
                                fails(cycle, test) ? Outcome.Failed : Outcome.Passed,
                                seconds?.Invoke(test) ?? 1
                            )),
                    ]
                )),
            null,
            Assert.Fail
        );

    private static void Teach(Ranker ranker, string[] keys, Func<int, Verdict> verdict, params string[] changes) =>
        ranker.Learn(
            ranker.Model.Assess(keys, changes),
            [.. keys.Select((_, test) => new Observation(test, verdict(test), 1))],
            listed: true
        );

    private static string First(Ranker ranker, string[] keys, params string[] changes)
    {
        Assessment tests = ranker.Model.Assess(keys, changes);
        return keys[ranker.Order(tests, ranker.Priorities(tests))[0]];
    }
}
