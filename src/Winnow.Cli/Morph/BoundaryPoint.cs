using Winnow.Metamorphic;

namespace Winnow.Cli.Morph;

/// <summary>How often a change of one size, in either direction, was a violation.</summary>
internal sealed record BoundaryPoint(double Size, int Trials, int Violations)
{
    public double Share => (double)Violations / Trials;

    /// <summary>A relation's robustness boundary: a point for each size that was tried, from the smallest up.</summary>
    public static IEnumerable<BoundaryPoint> AllOf(RelationResult relation) =>
        relation
            .Parameters.Where(setting => setting.Trials > 0)
            .GroupBy(setting => Math.Abs(setting.Parameter ?? 0))
            .OrderBy(sameSize => sameSize.Key)
            .Select(Combine);

    private static BoundaryPoint Combine(IGrouping<double, RelationResult> sameSize) =>
        new(sameSize.Key, sameSize.Sum(setting => setting.Trials), sameSize.Sum(setting => setting.Violations));
}
