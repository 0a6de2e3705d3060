using Winnow.Model;

namespace Winnow.Planning;

/// <summary>Finds the tests that machines cannot share out without a common lock.</summary>
internal static class Ties
{
    /// <summary>The groups that are joined by a resource that could run short, by <c>after</c> or by <c>together</c>.</summary>
    public static List<List<Demand>> Groups(IEnumerable<Demand> demands, Lab lab)
    {
        Demand[] present = [.. demands.Where(demand => demand.Agents.Length > 0)];
        HashSet<Demand> followed = [.. present.SelectMany(demand => demand.After)];
        var groups = new List<(HashSet<object> Bonds, List<Demand> Members)>();
        foreach (Demand demand in present)
        {
            HashSet<object> bonds =
            [
                .. Scarce(demand, lab),
                .. demand.After,
                .. followed.Contains(demand) ? [demand] : Array.Empty<object>(),
                .. demand.Cohort > 0 ? [demand.Cohort] : Array.Empty<object>(),
            ];
            var met = groups.FindAll(group => group.Bonds.Overlaps(bonds));
            groups.RemoveAll(met.Contains);
            groups.AddRange(
                bonds.Count == 0
                    ? []
                    :
                    [
                        (
                            [.. bonds, .. met.SelectMany(group => group.Bonds)],
                            [.. met.SelectMany(group => group.Members), demand]
                        ),
                    ]
            );
        }

        return groups.ConvertAll(group => group.Members);
    }

    /// <summary>Words to follow "the tests that". Null for a group that only <c>together</c> joins.</summary>
    public static string? Cause(IReadOnlyCollection<Demand> group, Lab lab) =>
        group.SelectMany(demand => Scarce(demand, lab)).Select(resource => resource.Name).Distinct().ToArray()
            is [_, ..] names
            ? $"use {Text.Wording.Some(names)}"
        : group.Any(demand => demand.After.Length > 0) ? "follow each other"
        : null;

    private static IEnumerable<Resource> Scarce(Demand demand, Lab lab) =>
        demand.Resources.Select(index => lab.Resources[index]).Where(resource => resource.Capacity < lab.Agents.Count);
}
