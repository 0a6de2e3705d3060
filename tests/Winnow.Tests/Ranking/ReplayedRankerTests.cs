using Winnow.Model;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Replaying;

namespace Winnow.Tests.Ranking;

/// <summary>How the rankers do over many cycles.</summary>
public class ReplayedRankerTests
{
    private static readonly Budget Half = Budget.Parse("50%");

    [Theory]
    [InlineData("auto", 0.9)]
    [InlineData("sorting", 0.9)]
    [InlineData("weighting", 0.85)]
    [InlineData("network", 0.85)]
    [InlineData("tableau", 0.6)]
    public void Each_method_learns_which_tests_keep_failing(string name, double least) =>
        Assert.InRange(NapfdOnceTrained(name), least, 1);

    [Fact]
    public void A_random_order_learns_nothing() => Assert.InRange(NapfdOnceTrained("random"), 0.3, 0.45);

    [Fact]
    public void Scores_are_those_of_the_protocol()
    {
        double[] seconds = [1, 2, 1, 8, 4, 4];
        ReplayCycle cycle = Histories.Make(cycles: 1, tests: 6, (_, test) => test is 1 or 3, test => seconds[test])[0];
        var step = new ReplayStep(cycle, Tests: null!, Order: [], Ran: [0, 1, 2], Ranker: null!);

        ReplayScore score = ReplayScore.Of([step]);

        Assert.Equal(0.5 - (2 / 12.0) + (0.5 / 12), score.Napfd!.Value, precision: 12);
        Assert.Equal(0.5 - (2 / 40.0), score.TimeWeightedNapfd!.Value, precision: 12);
        Assert.Equal(0.5, score.FailuresCaught);
        Assert.Equal(1, score.BuildsCaught);
        Assert.Equal(3, score.TimeToFirstFailure);
        Assert.Equal(0.8, score.TimeSaved);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("network")]
    [InlineData("tableau")]
    public void A_ranker_never_sees_what_it_did_not_run(string name)
    {
        var settings = new RankerSettings { Name = name };
        List<ReplayCycle> history = Histories.Make(cycles: 40, tests: 12, (cycle, test) => (cycle + test) % 7 == 0);
        List<ReplayStep> original = [.. Replay.Steps(history, settings, Half)];

        IEnumerable<ReplayStep> altered = Replay.Steps(original.Select(WithUnrunTestsFailing), settings, Half);

        Assert.Equal(original.Select(step => step.Order), altered.Select(step => step.Order));
    }

    [Fact]
    public void Chances_come_true_about_as_often_as_they_say()
    {
        const int TestCount = 30;
        double[] rates = [0.02, 0.1, 0.4];
        double RateOf(int test) => rates[test % rates.Length];
        bool Fails(int cycle, int test) => SeededRandom.For(7, (ulong)cycle, (ulong)test).Fraction() < RateOf(test);
        List<ReplayCycle> history = Histories.Make(cycles: 400, TestCount, Fails);

        Dictionary<double, List<double>> chancesByRate = rates.ToDictionary(rate => rate, _ => new List<double>());
        foreach (ReplayStep step in Replay.Steps(history, new RankerSettings(), Budget.Parse("100%")).Skip(200))
        {
            for (int test = 0; test < TestCount; test++)
            {
                chancesByRate[RateOf(test)].Add(step.Ranker.Model.Chance(step.Tests, test));
            }
        }

        Assert.All(rates, rate => Assert.InRange(chancesByRate[rate].Average(), rate * 0.7, rate * 1.4));
    }

    [Theory]
    [InlineData(5, "50%")]
    [InlineData(30, "10%")]
    public void No_test_is_passed_over_for_longer_than_the_limit(int limit, string budget)
    {
        // The first tests always fail and could fill the budget, and the last are slow.
        List<ReplayCycle> history = Histories.Make(
            cycles: 100,
            tests: 60,
            fails: (_, test) => test < 35,
            seconds: test => test < 50 ? 1 : 3
        );

        int LongestWait(int maxIdle)
        {
            var settings = new RankerSettings { MaxIdle = maxIdle };
            return Replay.Steps(history, settings, Budget.Parse(budget)).Max(step => step.Tests.PassedOver.Max());
        }

        Assert.InRange(LongestWait(limit), 1, limit);
        Assert.True(LongestWait(RankerSettings.NoIdleLimit) > limit);
    }

    /// <summary>The mean over the second half of a history in which another tenth fails every 50 cycles.</summary>
    private static double NapfdOnceTrained(string ranker)
    {
        List<ReplayCycle> history = Histories.Make(cycles: 300, tests: 30, (cycle, test) => test % 10 == cycle / 50);
        var settings = new RankerSettings { Name = ranker };
        ReplayScore score = ReplayScore.Of(Replay.Steps(history, settings, Half, fullFeedback: true));
        return score.Curve.Skip(150).Average(point => point.Napfd);
    }

    private static ReplayCycle WithUnrunTestsFailing(ReplayStep step)
    {
        Verdict[] verdicts = [.. step.Cycle.Verdicts];
        foreach (int test in step.Order.Except(step.Ran))
        {
            verdicts[test] = Verdict.Failed;
        }

        return step.Cycle with
        {
            Verdicts = verdicts,
        };
    }
}
