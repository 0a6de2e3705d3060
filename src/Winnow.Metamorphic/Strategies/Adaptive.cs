namespace Winnow.Metamorphic.Strategies;

/// <summary>
/// Picks the untried setting with the highest optimistic chance of a violation. On a fixed timetable it takes the
/// relations in turn with a random parameter instead; those trials depend on nothing learned, so they are a fair
/// sample.
/// </summary>
internal sealed class Adaptive(RelationShape[] relations, TrialLog log, LearnedState state, SeededRandom random)
    : IStrategy
{
    /// <summary>The first visits go to the fair sample, until each relation has had this many.</summary>
    private const int OpeningRounds = 2;

    /// <summary>After those, one visit in this many does.</summary>
    private const int SampleEvery = 16;

    /// <summary>A longer context is projected to this length. A model's covariance grows with its square.</summary>
    private const int MostFeatures = 24;

    /// <summary>Made on the first visit, which tells how long a context is.</summary>
    private Learner? _learner;

    private int _visits;
    private int _samples;

    public bool Repeats => false;

    public IEnumerable<Pick> Choose(int source, float[] context)
    {
        _learner ??= CreateLearner(context.Length);
        ProbitModel[] models = _learner.Models;
        double[] features = _learner.Scaler.Scale(context);

        Setting? sample = TakeSampleTurn(source);
        if ((sample ?? MostPromising(source, models, features)) is not { } setting)
        {
            return [];
        }

        return [new Pick(setting, Learn)];

        void Learn(bool violated)
        {
            if (sample is not null)
            {
                log.CountSample(setting, violated);
            }

            models[setting.Relation].Learn(features, setting.Parameter, violated);
        }
    }

    /// <summary>
    /// The visit still counts towards the scaler's averages and the fair sample, which would be biased if it left out
    /// the sources that are spent first.
    /// </summary>
    public void PassOver(int source, float[] context)
    {
        _learner?.Scaler.Scale(context);
        TakeSampleTurn(source);
    }

    private Learner CreateLearner(int contextLength)
    {
        string name = $"adaptive/{contextLength}";
        var scaler = new Scaler(state, name, contextLength, MostFeatures);
        ProbitModel[] models =
        [
            .. relations.Select(relation => new ProbitModel(state, $"{name}/{relation.Key}", relation, scaler.Width)),
        ];
        return new Learner(scaler, models);
    }

    /// <summary>Counts a visit. Gives a setting if the visit is the fair sample's, and that needs a trial.</summary>
    private Setting? TakeSampleTurn(int source)
    {
        _visits++;
        bool isOpening = _visits <= OpeningRounds * relations.Length;
        if (!isOpening && _visits % SampleEvery != 0)
        {
            return null;
        }

        int relation = _samples % relations.Length;
        _samples++;
        var drawn = new Setting(relation, random.Below(relations[relation].Settings));
        if (log.Violates(source, drawn) is { } known)
        {
            // Drawing again would favour what the model has avoided.
            log.CountSample(drawn, known);
            return null;
        }

        return drawn;
    }

    /// <summary>The untried setting with the highest score, and of equals the first.</summary>
    private Setting? MostPromising(int source, ProbitModel[] models, double[] features)
    {
        Setting? best = null;
        double highest = double.NegativeInfinity;
        for (int relation = 0; relation < relations.Length; relation++)
        {
            double[] scores = models[relation].OptimisticScores(features);
            for (int parameter = 0; parameter < scores.Length; parameter++)
            {
                var setting = new Setting(relation, parameter);
                if (scores[parameter] > highest && log.Violates(source, setting) is null)
                {
                    best = setting;
                    highest = scores[parameter];
                }
            }
        }

        return best;
    }

    /// <summary>The scaler of contexts, and a model for each relation.</summary>
    private sealed record Learner(Scaler Scaler, ProbitModel[] Models);
}
