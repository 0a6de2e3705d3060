using Winnow.Metamorphic;
using Winnow.Metamorphic.Strategies;

namespace Winnow.Tests.Metamorphic;

public sealed class LearnedStateTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(Strategy.Adaptive)]
    [InlineData(Strategy.Tetraband)]
    public void WhatIsLearnedIsKept(Strategy strategy)
    {
        Violations(strategy, "kept", iterations: 1000);

        int withState = Violations(strategy, "kept", iterations: 60);
        int without = Violations(strategy, "fresh", iterations: 60);

        Assert.True(withState > without);
    }

    [Theory]
    [InlineData(Strategy.Adaptive)]
    [InlineData(Strategy.Tetraband)]
    public void WhatIsLearnedGivesWayWhenTheSystemChanges(Strategy strategy)
    {
        Violations(strategy, "kept", iterations: 1000);
        Violations(strategy, "kept", iterations: 1000, shift: 1);

        int afterRelearning = Violations(strategy, "kept", iterations: 200, shift: 1);

        Assert.True(afterRelearning > 120);
    }

    [Fact]
    public void ANewerStateFileIsRefusedAndLeftAlone()
    {
        const string Newer = """{"morphState": 2}""";
        var options = new CampaignOptions { StateFile = _box.Write("state", Newer) };

        InputException error = Assert.Throws<InputException>(() => Campaigns.OfTurns().RunWith(options));

        Assert.Contains("state:1: this is not a state file of version 1", error.Message, StringComparison.Ordinal);
        Assert.Equal([Newer], _box.Lines("state"));
    }

    [Fact]
    public void ADamagedStateFileIsReadOrNamed()
    {
        const string State = """{"morphState": 1, "runs": 2, "arrays": {"a": "AAAAAAAA8D8="}}""";

        Laws.SurvivesDamage(State, path => LearnedState.Load(path));
    }

    private int Violations(Strategy strategy, string stateFile, int iterations, int shift = 0)
    {
        var options = new CampaignOptions
        {
            Strategy = strategy,
            Iterations = iterations,
            StateFile = _box[stateFile],
        };
        return Campaigns.OfKinds(1000, shift).RunWith(options).Violations;
    }
}
