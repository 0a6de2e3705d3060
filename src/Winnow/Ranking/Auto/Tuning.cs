namespace Winnow.Ranking.Auto;

/// <summary>
/// The default ranker's constants. They are the same for every project; only the benchmark that chooses them varies
/// them.
/// </summary>
internal sealed record Tuning
{
    public static Tuning Default { get; } = new();

    /// <summary>
    /// The weights before any history, by <see cref="Feature"/>. <c>bench/run tune</c> fits them to six public
    /// histories, except the two for changes, which those histories say too little about.
    /// </summary>
    public double[] Prior { get; init; } = [1.51, 1.05, 1.6, 1.31, 0.3, 0.67, 0.75, 0.34, 0.46, 0.15, 0.52, 3, 2];

    /// <summary>How firmly the weights are held to the prior.</summary>
    public double Precision { get; init; } = 1.5;

    /// <summary>
    /// Tests are ordered by chance over duration to this power: 0 finds failures in the fewest tests, 1 in the least
    /// time.
    /// </summary>
    public double CostExponent { get; init; } = 0.75;

    /// <summary>
    /// Added to a duration, in mean durations, so that differences between very short tests do not decide.
    /// </summary>
    public double CostFloor { get; init; } = 0.2;

    /// <summary>
    /// The log of the factor that a test gains each time it is passed over. Running it also keeps what is known of it
    /// fresh. The benchmark prints it as "curiosity".
    /// </summary>
    public double ExplorationBonus { get; init; } = 0.15;

    /// <summary>The most times that <see cref="ExplorationBonus"/> counts.</summary>
    public int MostBonusCycles { get; init; } = 4;
}
