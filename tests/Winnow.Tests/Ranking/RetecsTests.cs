using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Retecs;

namespace Winnow.Tests.Ranking;

public class RetecsTests
{
    [Theory]
    [InlineData("FailureCount", new[] { 2.0, 2, 2, 2, 2, 2 })]
    [InlineData("TestCaseFailure", new[] { 0.0, 1, 0, 1, 0, 0 })]
    [InlineData("TimeRanked", new[] { 0.0, 2, 1, 2, 2, 0 })]
    public void Rewards_follow_the_papers_definitions(string reward, double[] expected)
    {
        Observation[] results =
        [
            new(Test: 0, Verdict.Passed, Duration: 1),
            new(Test: 1, Verdict.Failed, Duration: 1),
            new(Test: 2, Verdict.Passed, Duration: 1),
            new(Test: 3, Verdict.Failed, Duration: 1),
            new(Test: 4, Verdict.Passed, Duration: 1),
            new(Test: 5, Verdict.Failed, Duration: 1, Ran: false),
        ];

        double[] rewards = RetecsAgent.Rewards(Enum.Parse<Reward>(reward), results.Length, results);

        Assert.Equal(expected, rewards);
    }

    [Fact]
    public void The_network_fits_a_function_that_no_line_can()
    {
        Network.Example[] xor = [new([0, 0], 0), new([0, 1], 1), new([1, 0], 1), new([1, 1], 0)];
        var network = new Network(inputs: 2, hidden: 12, SeededRandom.For(1));

        for (int pass = 0; pass < 4000; pass++)
        {
            network.Train(xor);
        }

        Assert.All(xor, example => Assert.Equal(example.Target, network.Predict(example.Input), tolerance: 0.05));
    }
}
