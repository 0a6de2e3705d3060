using Winnow.Configuration;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>What all the rules that match a test ask for together. Tests matched by the same rules share one instance.</summary>
internal sealed class Demand
{
    /// <summary>Indices of the agents that may run it, ascending.</summary>
    public required int[] Agents { get; init; }

    /// <summary>Indices of the resources that it holds while it runs, ascending.</summary>
    public required int[] Resources { get; init; }

    public bool Always { get; init; }

    public TimeSpan? Timeout { get; init; }

    /// <summary>Each test's demand. Warns of rules that match nothing, which are most likely mistyped.</summary>
    public static Demand[] Of(IReadOnlyList<string> tests, Lab lab, Action<string> warn)
    {
        var known = new Dictionary<string, Demand>();
        var byRules = known.GetAlternateLookup<ReadOnlySpan<char>>();
        var demands = new Demand[tests.Count];
        char[] matched = new char[lab.Rules.Count];
        for (int i = 0; i < demands.Length; i++)
        {
            for (int r = 0; r < matched.Length; r++)
            {
                matched[r] = lab.Rules[r].Match.Matches(tests[i]) ? 'y' : 'n';
            }

            demands[i] = byRules.TryGetValue(matched, out Demand? demand)
                ? demand
                : byRules[matched] = Combine(tests[i], [.. lab.Rules.Where((_, r) => matched[r] == 'y')], lab);
        }

        foreach (Rule rule in lab.Rules.Where((_, r) => known.Keys.All(rules => rules[r] == 'n')))
        {
            warn($"{rule.Place.File}:{rule.Place.Line}: no test matches {Wording.Quote(rule.Match.ToString())}");
        }

        return demands;
    }

    private static Demand Combine(string test, Rule[] rules, Lab lab)
    {
        string[] needs = [.. rules.SelectMany(rule => rule.Needs).Distinct()];
        int[] agents = [.. Enumerable.Range(0, lab.Agents.Count).Where(agent => needs.All(lab.Agents[agent].Tags.Contains))];
        if (agents.Length == 0)
        {
            throw rules.Last(rule => rule.Needs.Length > 0).Place.Error(
                $"{Wording.Quote(test)} needs {Wording.Some(needs, 9)}, and no agent has {(needs.Length == 1 ? "that tag" : "all those tags")}",
                "correct the rules that match it, or run with an [[agent]] that suits it");
        }

        return new Demand
        {
            Agents = agents,
            Resources = [.. Enumerable.Range(0, lab.Resources.Count).Where(resource => rules.Any(rule => rule.Uses.Contains(lab.Resources[resource].Name)))],
            Always = rules.Any(rule => rule.Always),
            Timeout = rules.LastOrDefault(rule => rule.Timeout is not null)?.Timeout,
        };
    }
}
