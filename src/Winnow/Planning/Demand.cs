using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>What all the rules that match a test ask for together. Tests that the rules do not tell apart share one instance.</summary>
internal sealed class Demand
{
    private readonly Rule[] _rules;
    private readonly string _example;

    private Demand(string example, Rule[] rules, Lab lab, bool forced)
    {
        (_example, _rules) = (example, rules);
        string[] needs = [.. rules.SelectMany(rule => rule.Needs).Distinct()];
        Agents = [.. Enumerable.Range(0, lab.Agents.Count).Where(agent => needs.All(lab.Agents[agent].Tags.Contains))];
        if (Agents.Length == 0 && !lab.Absent.Any(agent => needs.All(agent.Tags.Contains)))
        {
            throw rules
                .Last(rule => rule.Needs.Length > 0)
                .Place.Error(
                    $"{Wording.Quote(example)} needs {Wording.Some(needs, 9)}, and no agent has {(needs.Length == 1 ? "that tag" : "all those tags")}",
                    "correct the rules that match it, or run with an [[agent]] that suits it"
                );
        }

        Resources =
        [
            .. Enumerable
                .Range(0, lab.Resources.Count)
                .Where(resource => rules.Any(rule => rule.Uses.Contains(lab.Resources[resource].Name))),
        ];
        Always = forced || rules.Any(rule => rule.Always);
        Timeout = rules.LastOrDefault(rule => rule.Timeout is not null)?.Timeout;
    }

    /// <summary>Indices of the agents that may run it, ascending. Empty where all that suit it, or a test it must follow, are away.</summary>
    public int[] Agents { get; private set; }

    /// <summary>Indices of the resources that it holds while it runs, ascending.</summary>
    public int[] Resources { get; }

    /// <summary>True too where such a test must follow it.</summary>
    public bool Always { get; private set; }

    public TimeSpan? Timeout { get; }

    /// <summary>The demands all of whose tests must end first, directly or through others.</summary>
    public Demand[] After { get; private set; } = [];

    /// <summary>Whether a rule keeps it, or a test that it follows, with others. A cohort may also come of a missing lock.</summary>
    public bool Together => _rules.Any(rule => rule.Together) || After.Any(earlier => earlier.Together);

    /// <summary>Tests with the same number above 0 run on one agent.</summary>
    public int Cohort { get; private set; }

    /// <summary>Each test's demand, in which a forced test counts as <c>always</c>. Warns of patterns that match nothing, which are most likely mistyped.</summary>
    public static Demand[] Of(IReadOnlyList<string> tests, Lab lab, HashSet<string> forced, Action<string> warn)
    {
        (Rule Rule, Wildcard Pattern)[] patterns =
        [
            .. lab.Rules.SelectMany(rule => rule.After.Prepend(rule.Match), (rule, pattern) => (rule, pattern)),
        ];
        var known = new Dictionary<string, Demand>();
        var byMatches = known.GetAlternateLookup<ReadOnlySpan<char>>();
        var demands = new Demand[tests.Count];
        char[] matched = new char[patterns.Length + 1];
        for (int i = 0; i < demands.Length; i++)
        {
            for (int p = 0; p < patterns.Length; p++)
            {
                matched[p] = patterns[p].Pattern.Matches(tests[i]) ? 'y' : 'n';
            }

            string test = tests[i];
            matched[^1] = forced.Contains(test) ? 'y' : 'n';
            demands[i] = byMatches.TryGetValue(matched, out Demand? demand)
                ? demand
                : byMatches[matched] = new Demand(
                    test,
                    [.. lab.Rules.Where(rule => rule.Match.Matches(test))],
                    lab,
                    forced.Contains(test)
                );
        }

        foreach (
            (Rule rule, Wildcard pattern) in patterns.Where((_, p) => known.Keys.All(matches => matches[p] == 'n'))
        )
        {
            warn($"{rule.Place.File}:{rule.Place.Line}: no test matches {Wording.Quote(pattern.ToString())}");
        }

        JoinCohorts([.. known.Values], lab);
        Chain([.. known.Values]);
        if (lab is { NoSharedLock: true, Agents.Count: > 1 })
        {
            KeepTiesTogether([.. known.Values], lab, warn);
        }

        return demands;
    }

    private static void KeepTiesTogether(Demand[] demands, Lab lab, Action<string> warn)
    {
        int cohort = demands.Select(demand => demand.Cohort).DefaultIfEmpty().Max();
        foreach (List<Demand> group in Ties.Groups(demands, lab))
        {
            int[] common =
            [
                .. group.Aggregate(group[0].Agents.AsEnumerable(), (agents, demand) =>
                    agents.Intersect(demand.Agents).ToArray()
                ),
            ];
            if (common.Length == 0)
            {
                warn(
                    $"no one agent suits all the tests that {Ties.Cause(group, lab)}, so separate machines need a PostgreSQL store to run them"
                );
                continue;
            }

            cohort++;
            group.ForEach(demand => (demand.Agents, demand.Cohort) = (common, cohort));
        }
    }

    private static void JoinCohorts(Demand[] demands, Lab lab)
    {
        int cohort = 0;
        foreach (Rule rule in lab.Rules.Where(rule => rule.Together))
        {
            HashSet<int> overlapping =
            [
                .. demands
                    .Where(demand => demand.Cohort > 0 && demand._rules.Contains(rule))
                    .Select(demand => demand.Cohort),
            ];
            Demand[] members = Array.FindAll(demands, demand =>
                demand._rules.Contains(rule) || overlapping.Contains(demand.Cohort)
            );
            string[] needs = [.. members.SelectMany(demand => demand._rules).SelectMany(each => each.Needs).Distinct()];
            if (!lab.Agents.Concat(lab.Absent).Any(agent => needs.All(agent.Tags.Contains)))
            {
                throw rule.Place.Error(
                    $"{Wording.Quote(members[0]._example)} and the tests that must stay with it need {Wording.Some(needs, 9)}, and no agent has all those tags",
                    "split the group, or add an agent"
                );
            }

            int[] common =
            [
                .. Enumerable.Range(0, lab.Agents.Count).Where(agent => needs.All(lab.Agents[agent].Tags.Contains)),
            ];
            cohort++;
            Array.ForEach(members, demand => (demand.Agents, demand.Cohort) = (common, cohort));
        }
    }

    /// <summary>A test that a rule's own <c>after</c> names does not wait under that rule, so that "*" can follow "setup".</summary>
    private static void Chain(Demand[] demands)
    {
        static bool Names(Rule rule, Demand demand) => rule.After.Any(pattern => pattern.Matches(demand._example));
        int[][] direct = Array.ConvertAll(demands, demand =>
            demand
                ._rules.Where(rule => rule.After.Length > 0 && !Names(rule, demand))
                .SelectMany(rule => Enumerable.Range(0, demands.Length).Where(other => Names(rule, demands[other])))
                .Distinct()
                .ToArray()
        );
        (List<int> order, int[]? cycle) = Precedence.Sort(direct);
        if (cycle is not null)
        {
            throw demands[cycle[0]]
                ._rules.First(rule => Names(rule, demands[cycle[1 % cycle.Length]]))
                .Place.Error(
                    $"the tests wait for each other: {string.Join(" after ", cycle.Append(cycle[0]).Select(index => Wording.Quote(demands[index]._example)))}",
                    "remove one 'after'"
                );
        }

        foreach (int index in order)
        {
            Demand demand = demands[index];
            demand.After =
            [
                .. direct[index].SelectMany(earlier => demands[earlier].After.Append(demands[earlier])).Distinct(),
            ];
            demand.Agents = demand.After.Any(earlier => earlier.Agents.Length == 0) ? [] : demand.Agents;
            Array.ForEach(demand.After, earlier => earlier.Always |= demand.Always);
        }
    }
}
