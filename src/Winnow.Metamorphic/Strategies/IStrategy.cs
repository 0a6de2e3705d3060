namespace Winnow.Metamorphic.Strategies;

/// <summary>A setting to try, and what to do with whether it was violated.</summary>
internal sealed record Pick(Setting Setting, Action<bool> Learn);

internal interface IStrategy
{
    /// <summary>What to try on one visit to a source.</summary>
    IEnumerable<Pick> Choose(int source, float[] context);
}

/// <summary>A relation at random, then one of its parameters.</summary>
internal sealed class Uniform(RelationShape[] relations, Ledger ledger, SeededRandom draws) : IStrategy
{
    public IEnumerable<Pick> Choose(int source, float[] context)
    {
        int relation = draws.Below(relations.Length);
        var setting = new Setting(relation, draws.Below(relations[relation].Settings));
        return [new Pick(setting, violated => ledger.Sample(setting, violated))];
    }
}

/// <summary>Every setting, on the first visit.</summary>
internal sealed class Exhaustive(RelationShape[] relations, Ledger ledger) : IStrategy
{
    private readonly HashSet<int> _visited = [];

    public IEnumerable<Pick> Choose(int source, float[] context) =>
        relations
            .Take(_visited.Add(source) ? relations.Length : 0)
            .SelectMany(
                (shape, relation) =>
                    Enumerable.Range(0, shape.Settings).Select(parameter => new Setting(relation, parameter))
            )
            .Select(setting => new Pick(setting, violated => ledger.Sample(setting, violated)));
}
