namespace Winnow.Metamorphic;

/// <summary>What a campaign found.</summary>
public sealed class CampaignResult
{
    internal CampaignResult(IReadOnlyList<RelationResult> relations, IReadOnlyList<Finding> findings) =>
        (Relations, Findings) = (relations, findings);

    /// <summary>How many trials the strategy made. Those spent on shrinking are not counted.</summary>
    public int Iterations => Relations.Sum(relation => relation.Trials);

    /// <summary>How many of those violated their relation.</summary>
    public int Violations => Relations.Sum(relation => relation.Violations);

    /// <summary>The counts for each relation, in the campaign's order.</summary>
    public IReadOnlyList<RelationResult> Relations { get; }

    /// <summary>One for each source and relation that failed together.</summary>
    public IReadOnlyList<Finding> Findings { get; }
}

/// <summary>The counts for a relation, or for one of its parameters.</summary>
public sealed class RelationResult
{
    internal RelationResult(string name, double? parameter, Tally tally, IReadOnlyList<RelationResult> parameters) =>
        (Name, Parameter, Tally, Parameters) = (name, parameter, tally, parameters);

    /// <summary>The relation's name.</summary>
    public string Name { get; }

    /// <summary>The parameter; null for a whole relation.</summary>
    public double? Parameter { get; }

    /// <summary>How often it was tried.</summary>
    public int Trials => Tally.Trials;

    /// <summary>How often it was violated.</summary>
    public int Violations => Tally.Violations;

    /// <summary>The violation rate over all sources, estimated without bias from the trials that were not aimed. Null if there were none.</summary>
    public double? Rate => Tally.Sampled > 0 ? (double)Tally.SampledViolations / Tally.Sampled : null;

    /// <summary>The lower end of the rate's 95% Wilson interval.</summary>
    public double Low => Wilson(-1);

    /// <summary>The upper end of that interval.</summary>
    public double High => Wilson(1);

    /// <summary>The same for each of its parameters.</summary>
    public IReadOnlyList<RelationResult> Parameters { get; }

    internal Tally Tally { get; }

    private double Wilson(int side)
    {
        const double Z = 1.96;
        (double count, double hits) = (Tally.Sampled, Tally.SampledViolations);
        return Math.Clamp(
            (hits + (Z * Z / 2) + (side * Z * Math.Sqrt((hits * (1 - (Rate ?? 0))) + (Z * Z / 4)))) / (count + (Z * Z)),
            0,
            1
        );
    }
}

/// <summary>A source that violates a relation.</summary>
public sealed class Finding
{
    internal Finding(int source, string relation, double? parameter) =>
        (Source, Relation, Parameter) = (source, relation, parameter);

    /// <summary>The source's place in the campaign's list.</summary>
    public int Source { get; }

    /// <summary>The relation's name.</summary>
    public string Relation { get; }

    /// <summary>The smallest parameter that was seen to break it; null if the relation has none.</summary>
    public double? Parameter { get; }

    /// <inheritdoc/>
    public override string ToString() => $"source {Source} violates {Relation} {Parameter}".TrimEnd();
}
