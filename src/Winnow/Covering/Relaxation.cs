namespace Winnow.Covering;

/// <summary>
/// The Lagrangian relaxation: each item has a price, and a set pays where its items are worth more than it costs.
/// </summary>
/// <param name="Bound">A cost that no cover can beat.</param>
/// <param name="ReducedCosts">
/// Each set's cost less its items' prices. A cover with the set costs at least the bound plus this.
/// </param>
internal sealed record Relaxation(double Bound, double[] ReducedCosts)
{
    /// <summary>The relative error that is allowed for in floating-point sums.</summary>
    private const double RoundingError = 1e-9;

    /// <summary>The bound rounded up, since costs are whole.</summary>
    public long WholeBound => (long)Math.Ceiling(Bound - Tolerance);

    private double Tolerance => RoundingError * (1 + Bound);

    /// <summary>Whether a cover with this set could cost less than the known one.</summary>
    public bool AllowsCheaperCover(int set, long knownCost) => Bound + ReducedCosts[set] <= knownCost - 1 + Tolerance;
}
