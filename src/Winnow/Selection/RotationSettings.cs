namespace Winnow.Selection;

/// <summary>
/// How profit and rotation are weighed: <c>auto</c>, or a strategy of Spieker, Gotlieb and Mossige (2019).
/// </summary>
internal sealed record RotationSettings
{
    public const string Auto = "auto";
    public const string Product = "product";
    public const string Switch = "switch";
    public const string Weighted = "weighted";
    public const string Profit = "profit";
    public const string Affinity = "affinity";

    public static readonly string[] Strategies = [Auto, Product, Switch, Weighted, Profit, Affinity];

    public string Strategy { get; init; } = Auto;

    /// <summary>For <c>auto</c>: the share of a cycle's profit that rotation may cost.</summary>
    public double Cost { get; init; } = 0.01;

    /// <summary>
    /// Limited Assignment: a task goes only to agents for which its affinity is at least its mean, rounded down.
    /// </summary>
    public bool Limited { get; init; }

    /// <summary>For <c>switch</c>: the pressure from which affinity replaces profit.</summary>
    public double Gamma { get; init; } = 10;

    /// <summary>For <c>product</c>: the exponent of profit.</summary>
    public double Alpha { get; init; } = 1;

    /// <summary>For <c>product</c>: the exponent of affinity.</summary>
    public double Beta { get; init; } = 1;
}
