namespace Winnow.Metamorphic;

/// <summary>A source that violates a relation.</summary>
public sealed class Finding
{
    internal Finding(int source, string relation, double? parameter)
    {
        Source = source;
        Relation = relation;
        Parameter = parameter;
    }

    /// <summary>The source's place in the campaign's list.</summary>
    public int Source { get; }

    /// <summary>The relation's name.</summary>
    public string Relation { get; }

    /// <summary>The smallest parameter that was seen to break it; null if the relation has none.</summary>
    public double? Parameter { get; }

    /// <summary>The size of the change: the parameter's distance from 0.</summary>
    internal double Size => Math.Abs(Parameter ?? 0);

    /// <inheritdoc/>
    public override string ToString() => $"source {Source} violates {Relation} {Parameter}".TrimEnd();
}
