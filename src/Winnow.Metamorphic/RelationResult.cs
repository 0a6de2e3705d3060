namespace Winnow.Metamorphic;

/// <summary>The counts for a relation, or for one of its parameters.</summary>
public sealed class RelationResult
{
    /// <summary>95% of the normal distribution lies within this many standard deviations of its mean.</summary>
    private const double Z = 1.96;

    internal RelationResult(string name, double? parameter, Tally tally, IReadOnlyList<RelationResult> parameters)
    {
        Name = name;
        Parameter = parameter;
        Tally = tally;
        Parameters = parameters;
    }

    /// <summary>The relation's name.</summary>
    public string Name { get; }

    /// <summary>The parameter; null for a whole relation.</summary>
    public double? Parameter { get; }

    /// <summary>How often it was tried.</summary>
    public int Trials => Tally.Trials;

    /// <summary>How often it was violated.</summary>
    public int Violations => Tally.Violations;

    /// <summary>
    /// The violation rate over all sources, estimated without bias from the trials that were not aimed. Null if there
    /// were none.
    /// </summary>
    public double? Rate => Tally.Sampled > 0 ? (double)Tally.SampledViolations / Tally.Sampled : null;

    /// <summary>The lower end of the rate's 95% Wilson interval.</summary>
    public double Low => WilsonBound(side: -1);

    /// <summary>The upper end of that interval.</summary>
    public double High => WilsonBound(side: 1);

    /// <summary>The same for each of its parameters.</summary>
    public IReadOnlyList<RelationResult> Parameters { get; }

    internal Tally Tally { get; }

    private double WilsonBound(int side)
    {
        double violations = Tally.SampledViolations;
        double variance = violations * (1 - (Rate ?? 0));
        double centre = violations + (Z * Z / 2);
        double halfWidth = Z * Math.Sqrt(variance + (Z * Z / 4));
        double bound = (centre + (side * halfWidth)) / (Tally.Sampled + (Z * Z));
        return Math.Clamp(bound, 0, 1);
    }
}
