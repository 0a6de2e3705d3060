using Winnow.Configuration;

namespace Winnow.Planning;

/// <summary>Greedy selection: <c>always</c> tests, new ones, overdue ones, then the rest by rank, each if it still fits.</summary>
internal static class Selector
{
    public static List<Candidate> Select(Candidate[] ranked, Lab lab, long limit, bool countStartup)
    {
        long[] loads = new long[lab.Agents.Count];
        long[] held = new long[lab.Resources.Count];
        var started = new HashSet<(string?, int)>();
        var selected = new List<Candidate>();
        foreach (Candidate test in ranked.OrderBy(test => test.Demand.Always ? 0 : test.IsNew ? 1 : 2L + (test.Due ?? int.MaxValue)))
        {
            int agent = test.Demand.Agents.MinBy(agent => loads[agent]);
            bool starts = countStartup && test.Startup > 0 && (test.Demand.Resources.Length > 0 || !started.Contains((test.Group, agent)));
            long cost = test.Duration + (starts ? test.Startup : 0);
            if (test.Demand.Always || (loads[agent] + cost <= limit && test.Demand.Resources.All(r => (held[r] + cost) / lab.Resources[r].Capacity <= limit)))
            {
                loads[agent] += cost;
                Array.ForEach(test.Demand.Resources, resource => held[resource] += cost);
                started.Add((test.Group, agent));
                selected.Add(test);
            }
        }

        selected.Sort((a, b) => a.Rank - b.Rank);
        return selected;
    }
}
