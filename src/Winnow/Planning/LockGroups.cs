using Winnow.Model;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>Finds the tests that machines cannot share out without a common lock.</summary>
internal static class LockGroups
{
    /// <summary>
    /// The connected groups, where a resource that could run short, <c>after</c> and <c>together</c> each connect.
    /// </summary>
    public static List<List<Demand>> Of(IEnumerable<Demand> demands, Lab lab)
    {
        Demand[] runnable = [.. demands.Where(demand => demand.Agents.Length > 0)];
        HashSet<Demand> followed = [.. runnable.SelectMany(demand => demand.After)];
        var groups = new List<Group>();
        foreach (Demand demand in runnable)
        {
            HashSet<object> links = LinksOf(demand, lab, followed);
            if (links.Count == 0)
            {
                continue;
            }

            List<Group> met = groups.FindAll(group => group.Links.Overlaps(links));
            links.UnionWith(met.SelectMany(group => group.Links));
            groups.RemoveAll(met.Contains);
            groups.Add(new Group(links, [.. met.SelectMany(group => group.Members), demand]));
        }

        return groups.ConvertAll(group => group.Members);
    }

    /// <summary>Words to follow "the tests that". Null for a group that only <c>together</c> joins.</summary>
    public static string? Cause(IReadOnlyCollection<Demand> group, Lab lab)
    {
        string[] resources =
        [
            .. group.SelectMany(demand => Scarce(demand, lab)).Select(scarce => scarce.Name).Distinct(),
        ];
        if (resources.Length > 0)
        {
            return $"use {Wording.Some(resources)}";
        }

        return group.Any(demand => demand.After.Length > 0) ? "follow each other" : null;
    }

    /// <summary>The <see cref="Cause"/> of a plan's cohorts. Null unless the lack of a lock made some.</summary>
    public static string? CauseOfCohorts(Plan plan)
    {
        if (plan.Lab is not { NoSharedLock: true, Agents.Count: > 1 })
        {
            return null;
        }

        IEnumerable<Demand> demands = plan.Candidates.Select(test => test.Demand).Distinct();
        return Cause([.. demands.Where(demand => demand.Cohort > 0)], plan.Lab);
    }

    /// <summary>
    /// What a demand may have in common with another: a resource, a prerequisite or a cohort's number.
    /// </summary>
    private static HashSet<object> LinksOf(Demand demand, Lab lab, HashSet<Demand> followed)
    {
        HashSet<object> links = [.. Scarce(demand, lab), .. demand.After];
        if (followed.Contains(demand))
        {
            links.Add(demand);
        }

        if (demand.Cohort > 0)
        {
            links.Add(demand.Cohort);
        }

        return links;
    }

    private static IEnumerable<Resource> Scarce(Demand demand, Lab lab) =>
        demand.Resources.Select(index => lab.Resources[index]).Where(resource => resource.Capacity < lab.Agents.Count);

    private sealed record Group(HashSet<object> Links, List<Demand> Members);
}
