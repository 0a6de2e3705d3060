using Winnow.Metamorphic;

namespace Winnow.Tests.Metamorphic;

/// <summary>A source, and the relation that changed it, if one did.</summary>
internal sealed record Changed(int Source, int? Relation = null);

/// <summary>A source, and how far it has been turned.</summary>
internal sealed record Turned(int Source, double Turn = 0);

/// <summary>Made-up campaigns whose violations are known.</summary>
internal static class Campaigns
{
    public const int Kinds = 3;
    public const int TurnSources = 20;

    public static readonly double[] Turns = [-5, -4, -3, -2, -1, 1, 2, 3, 4, 5];

    public static CampaignResult RunWith<TInput>(this Campaign<TInput, bool> campaign, CampaignOptions options) =>
        campaign.Run(options, TestContext.Current.CancellationToken);

    /// <summary>Each relation breaks one kind of source, which the context shows. A shift changes which.</summary>
    public static Campaign<Changed, bool> OfKinds(int sources, int shift = 0) =>
        new()
        {
            Sources = [.. Enumerable.Range(0, sources).Select(source => new Changed(source))],
            System = input => (input.Source + shift) % Kinds == input.Relation,
            Context = (input, _) => KindOf(input.Source),
            Relations = [.. Enumerable.Range(0, Kinds).Select(NumberedRelation)],
        };

    /// <summary>A source is broken by one small turn and by the largest, but not by those between.</summary>
    public static Campaign<Turned, bool> OfTurns(Action<Turned>? onRun = null, IReadOnlyList<Turned>? sources = null) =>
        new()
        {
            Sources = sources ?? [.. Enumerable.Range(0, TurnSources).Select(source => new Turned(source))],
            System = input =>
            {
                onRun?.Invoke(input);
                return input.Turn == SmallestBreakingTurn(input.Source) || Math.Abs(input.Turn) == Turns[^1];
            },
            Relations = [new("turn", Turns, (input, turn) => input with { Turn = turn })],
        };

    public static int SmallestBreakingTurn(int source) => 1 + (source % 3);

    /// <summary>One-hot, on a scale far from 1.</summary>
    private static float[] KindOf(int source)
    {
        float[] context = new float[Kinds];
        context[source % Kinds] = 1000;
        return context;
    }

    private static Relation<Changed, bool> NumberedRelation(int number) =>
        new($"r{number}", input => input with { Relation = number });
}
