namespace Winnow.Covering;

/// <summary>The chosen sets, ascending, and a cost that no cover can beat.</summary>
internal sealed record Cover(int[] Sets, long Cost, long LowerBound)
{
    public bool Optimal => Cost == LowerBound;
}
