using Winnow.Metamorphic;
using Winnow.Metamorphic.Strategies;
using Winnow.Text;

namespace Winnow.Tests.Metamorphic;

public sealed class CampaignTests
{
    [Theory]
    [InlineData(Strategy.Random, 0.25, 0.42)]
    [InlineData(Strategy.Tetraband, 0.6, 1)]
    [InlineData(Strategy.Adaptive, 0.9, 1)]
    public void LearnersFindWhichRelationBreaksWhichKindOfSource(Strategy strategy, double least, double most)
    {
        CampaignResult result = Run(
            Kinds(1000, (source, relation) => source % 3 == relation),
            new() { Strategy = strategy }
        );

        Assert.Equal(1000, result.Iterations);
        Assert.InRange(result.Violations / 1000.0, least, most);
        Assert.All(result.Relations, relation => Assert.True(relation.Trials > 20));
    }

    [Fact]
    public void AimingDoesNotBiasTheRates()
    {
        // A relation breaks a third of the sources. Most of these runs go over them twice.
        RelationResult[] runs =
        [
            .. Enumerable
                .Range(0, 150)
                .SelectMany(seed =>
                    Run(
                        Kinds(150, (source, relation) => source % 3 == relation),
                        new() { Seed = seed, Iterations = 250 }
                    ).Relations
                ),
        ];

        Assert.Equal(1 / 3.0, runs.Average(relation => relation.Rate!.Value), 0.025);
        Assert.InRange(runs.Count(relation => relation.Low <= 1 / 3.0 && relation.High >= 1 / 3.0) / 450.0, 0.92, 1);
        Assert.True(runs.Average(relation => (double)relation.Violations / relation.Trials) > 0.5);
    }

    [Theory]
    [InlineData(Strategy.Adaptive)]
    [InlineData(Strategy.Exhaustive)]
    public void NothingIsRunTwice(Strategy strategy)
    {
        var seen = new List<(int, double)>();
        CampaignResult result = Run(Turns(input => seen.Add(input)), new() { Strategy = strategy, Iterations = 5000 });

        Assert.Equal((20 * 10, 20 * 11, 20 * 11), (result.Iterations, seen.Count, seen.Distinct().Count()));
    }

    [Fact]
    public void ShrinkingFindsTheSmallestBreakEvenWhereLargerChangesPass()
    {
        CampaignResult result = Run(Turns(_ => { }), new() { Shrink = true, Iterations = 60 });

        Assert.True(result.Findings.Count > 10);
        Assert.All(result.Findings, finding => Assert.Equal(1 + (finding.Source % 3), finding.Parameter));
    }

    [Theory]
    [InlineData(Strategy.Adaptive)]
    [InlineData(Strategy.Tetraband)]
    public void WhatIsLearnedIsKeptAndGivesWayWhenTheSystemChanges(Strategy strategy)
    {
        using var box = new Sandbox();
        int Found(int shift, int iterations, string file) =>
            Run(
                Kinds(1000, (source, relation) => (source + shift) % 3 == relation),
                new()
                {
                    Strategy = strategy,
                    Iterations = iterations,
                    StateFile = box[file],
                }
            ).Violations;
        Found(0, 1000, "kept");

        Assert.True(Found(0, 60, "kept") > Found(0, 60, "fresh"));
        Found(1, 1000, "kept");
        Assert.True(Found(1, 200, "kept") > 120);
    }

    [Fact]
    public void ANewerStateFileIsRefusedAndLeftAlone()
    {
        using var box = new Sandbox();
        string file = box.Write("state", """{"morphState": 2}""");

        Assert.Contains(
            "state:1: this is not a state file of version 1",
            Assert.Throws<InputException>(() => Run(Turns(_ => { }), new() { StateFile = file })).Message,
            StringComparison.Ordinal
        );
        Assert.Equal(["""{"morphState": 2}"""], box.Lines("state"));
        Laws.SurvivesDamage("""{"morphState": 1, "runs": 2, "arrays": {"a": "AAAAAAAA8D8="}}""", path =>
            Knowledge.Load(path)
        );
    }

    [Fact]
    public void TheRewardHalvesWithEachStep() =>
        Assert.Equal(
            [0.25, 0.5, 1, 1, 0.5],
            Enumerable
                .Range(0, 5)
                .Select(parameter => Tetraband.Reward(new RelationShape("r", [-15, -10, -5, 5, 10]), parameter))
        );

    [Fact]
    public void ASpentBudgetStillMakesOneTrial() =>
        Assert.Equal(1, Run(Turns(_ => { }), new() { Budget = TimeSpan.FromTicks(1) }).Iterations);

    private static CampaignResult Run<TInput>(Campaign<TInput, bool> campaign, CampaignOptions options) =>
        campaign.Run(options, TestContext.Current.CancellationToken);

    private static Campaign<(int Source, int Relation), bool> Kinds(int count, Func<int, int, bool> breaks) =>
        new()
        {
            Sources = [.. Enumerable.Range(0, count).Select(source => (source, -1))],
            System = input => breaks(input.Source, input.Relation),
            Context = (input, _) => [.. Enumerable.Range(0, 3).Select(kind => input.Source % 3 == kind ? 1000f : 0)],
            Relations =
            [
                .. Enumerable
                    .Range(0, 3)
                    .Select(relation => new Relation<(int Source, int Relation), bool>($"r{relation}", input =>
                        (input.Source, relation)
                    )),
            ],
        };

    private static Campaign<(int Source, double Turn), bool> Turns(Action<(int, double)> seen) =>
        new()
        {
            Sources = [.. Enumerable.Range(0, 20).Select(source => (source, 0.0))],
            System = input =>
            {
                seen(input);
                return input.Turn == 1 + (input.Source % 3) || Math.Abs(input.Turn) == 5;
            },
            Relations = [new("turn", [-5, -4, -3, -2, -1, 1, 2, 3, 4, 5], (input, turn) => (input.Source, turn))],
        };
}
