namespace Winnow.Metamorphic.Strategies;

/// <summary>
/// Picks the untried setting with the highest optimistic chance of a violation. On a fixed timetable it takes the
/// relations in turn with a random parameter instead; those trials depend on nothing learned, so they are a fair sample.
/// </summary>
internal sealed class Adaptive(RelationShape[] relations, Ledger ledger, Knowledge knowledge, SeededRandom draws)
    : IStrategy
{
    private const int SampleEvery = 16;
    private const int OpeningRounds = 2;
    private const int MostFeatures = 24;

    private (Scaler Scaler, Belief[] Beliefs)? _model;
    private int _visits;
    private int _samples;

    public IEnumerable<Pick> Choose(int source, float[] context)
    {
        (Scaler scaler, Belief[] beliefs) = _model ??= Model(context.Length);
        double[] features = scaler.Scale(context);
        if (++_visits <= OpeningRounds * relations.Length || _visits % SampleEvery == 0)
        {
            int relation = _samples++ % relations.Length;
            var drawn = new Setting(relation, draws.Below(relations[relation].Settings));
            if (ledger.Violates(source, drawn) is not { } known)
            {
                return [new Pick(drawn, violated =>
                    {
                        ledger.Sample(drawn, violated);
                        beliefs[relation].Learn(features, drawn.Parameter, violated);
                    })];
            }

            // Drawing again would favour what the model has avoided.
            ledger.Sample(drawn, known);
        }

        (Setting? best, double highest) = (null, double.NegativeInfinity);
        for (int relation = 0; relation < relations.Length; relation++)
        {
            double[] scores = beliefs[relation].Optimistic(features);
            for (int parameter = 0; parameter < scores.Length; parameter++)
            {
                (best, highest) =
                    scores[parameter] > highest && ledger.Violates(source, new Setting(relation, parameter)) is null
                        ? (new Setting(relation, parameter), scores[parameter])
                        : (best, highest);
            }
        }

        return best is { } chosen
            ? [new Pick(chosen, violated => beliefs[chosen.Relation].Learn(features, chosen.Parameter, violated))]
            : [];
    }

    private (Scaler, Belief[]) Model(int length)
    {
        var scaler = new Scaler(knowledge, $"adaptive/{length}", length, MostFeatures);
        return (
            scaler,
            Array.ConvertAll(relations, relation => new Belief(
                relation,
                scaler.Width,
                knowledge,
                $"adaptive/{length}/{relation.Key}"
            ))
        );
    }
}
