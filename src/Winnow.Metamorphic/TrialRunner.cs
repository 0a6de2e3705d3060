using Winnow.Metamorphic.Strategies;

namespace Winnow.Metamorphic;

/// <summary>
/// Makes the campaign's inputs, on other threads if it can prepare them, and runs its system and checks on the
/// caller's.
/// </summary>
internal sealed class TrialRunner<TInput, TOutput>(Campaign<TInput, TOutput> campaign)
{
    private readonly Dictionary<int, Baseline> _baselines = [];

    public bool WorksAhead => campaign.Prepare is not null;

    /// <summary>What strategies know of a source on which the system has run.</summary>
    public SourceFacts FactsOf(int source) => _baselines[source].Facts;

    public Work<Prepared<TInput>> StartLoading(int source)
    {
        bool needsSystem = !_baselines.ContainsKey(source);
        return new Work<Prepared<TInput>>(Load, WorksAhead || campaign.LoadsAhead);

        Prepared<TInput> Load()
        {
            TInput input = campaign.Sources[source];
            return needsSystem ? Prepare(input) : new Prepared<TInput>(input, input);
        }
    }

    public Work<Prepared<TInput>> StartFollowUp(TInput input, Setting setting)
    {
        Relation<TInput, TOutput> relation = campaign.Relations[setting.Relation];
        double parameter = ParameterOf(setting);
        return new Work<Prepared<TInput>>(() => Prepare(relation.Transform(input, parameter)), WorksAhead);
    }

    /// <summary>Runs the system on a source, on its first visit only.</summary>
    public void RunSource(int source, Prepared<TInput> input)
    {
        if (_baselines.ContainsKey(source))
        {
            return;
        }

        TOutput output = campaign.System(input.ForSystem);
        float[] context = campaign.Context(input.Plain, output);
        var unchanged = new Trial<TInput, TOutput>(input.Plain, output, parameter: 0, input.Plain, output);
        var facts = new SourceFacts(source, context, OwnMargins(unchanged));
        _baselines[source] = new Baseline(output, facts);
    }

    public Trial<TInput, TOutput> RunFollowUp(int source, TInput input, Setting setting, Prepared<TInput> followUp)
    {
        TOutput output = campaign.System(followUp.ForSystem);
        TOutput sourceOutput = _baselines[source].Output;
        return new Trial<TInput, TOutput>(input, sourceOutput, ParameterOf(setting), followUp.Plain, output);
    }

    public Outcome Judge(Setting setting, Trial<TInput, TOutput> trial)
    {
        Relation<TInput, TOutput> relation = campaign.Relations[setting.Relation];
        bool violated = !relation.Holds(trial);
        return new Outcome(violated, MarginOf(relation, trial));
    }

    /// <summary>One that is not a number would spoil all that is learned, so it counts as none.</summary>
    private static double? MarginOf(Relation<TInput, TOutput> relation, Trial<TInput, TOutput> trial)
    {
        if (relation.Margin?.Invoke(trial) is not { } margin || double.IsNaN(margin))
        {
            return null;
        }

        return Math.Clamp(margin, -1, 1);
    }

    /// <summary>Neighbours that share a function share its result, as it may be costly.</summary>
    private double?[] OwnMargins(Trial<TInput, TOutput> unchanged)
    {
        IReadOnlyList<Relation<TInput, TOutput>> relations = campaign.Relations;
        double?[] margins = new double?[relations.Count];
        for (int i = 0; i < margins.Length; i++)
        {
            bool isShared = i > 0 && relations[i].Margin == relations[i - 1].Margin;
            margins[i] = isShared ? margins[i - 1] : MarginOf(relations[i], unchanged);
        }

        return margins;
    }

    private double ParameterOf(Setting setting) =>
        campaign.Relations[setting.Relation].Shape.Parameter(setting.Parameter) ?? 0;

    private Prepared<TInput> Prepare(TInput input) =>
        new(input, campaign.Prepare is null ? input : campaign.Prepare(input));

    /// <summary>The system's output for an unchanged source, and what strategies are told of the two.</summary>
    private sealed record Baseline(TOutput Output, SourceFacts Facts);
}
