using Winnow.Model;
using Winnow.Planning.Order;
using Winnow.Scheduling;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>Applies a lab's rules to a suite.</summary>
internal static class Demands
{
    // A test's signature has one of these for each pattern of the rules, then for whether each rule binds its unit, and
    // a last one for whether it is forced.
    private const char Yes = 'y';
    private const char No = 'n';

    /// <summary>Each test's demand.</summary>
    /// <param name="tests">The tests.</param>
    /// <param name="lab">The lab.</param>
    /// <param name="forced">Tests that count as <c>always</c>.</param>
    /// <param name="warn">Hears of patterns that match nothing, which are most likely mistyped.</param>
    /// <param name="order">Gives the units, whose tests share what they need; null where each stands alone.</param>
    /// <param name="isNarrowed">Whether there are other tests, which a pattern may be for.</param>
    public static Demand[] Of(
        IReadOnlyList<TestId> tests,
        Lab lab,
        HashSet<TestId> forced,
        Action<string> warn,
        UsualOrder? order = null,
        bool isNarrowed = false
    )
    {
        var sharedRules = new SharedRules(lab, order ?? UsualOrder.None);
        Pattern[] patterns = [.. lab.Rules.SelectMany(PatternsOf)];
        var bySignature = new Dictionary<string, Demand>();
        var bySpan = bySignature.GetAlternateLookup<ReadOnlySpan<char>>();
        var demands = new Demand[tests.Count];
        char[] signature = new char[patterns.Length + lab.Rules.Count + 1];
        for (int index = 0; index < demands.Length; index++)
        {
            TestId test = tests[index];
            for (int place = 0; place < patterns.Length; place++)
            {
                signature[place] = patterns[place].Wildcard.Matches(test.Text) ? Yes : No;
            }

            Rule[] shared = sharedRules.Of(test);
            for (int rule = 0; rule < lab.Rules.Count; rule++)
            {
                bool binds = shared.Length > 0 && shared.Contains(lab.Rules[rule]);
                signature[patterns.Length + rule] = binds ? Yes : No;
            }

            signature[^1] = forced.Contains(test) ? Yes : No;
            if (!bySpan.TryGetValue(signature, out Demand? demand))
            {
                demand = new Demand(test, lab, forced.Contains(test), shared);
                bySpan[signature] = demand;
            }

            demands[index] = demand;
        }

        if (isNarrowed)
        {
            WarnOfAbsentPrerequisites(tests, lab, warn);
        }
        else
        {
            WarnOfUnmatched(patterns, bySignature.Keys, warn);
        }

        Demand[] distinct = [.. bySignature.Values];
        JoinCohorts(distinct, lab);
        Chain(distinct);
        if (lab is { NoSharedLock: true, Agents.Count: > 1 })
        {
            KeepLockGroupsTogether(distinct, lab, warn);
        }

        FindKin(distinct);
        return demands;
    }

    /// <summary>
    /// Queues count the batches of each demand that waits or is waited for, so such a one has no kin.
    /// </summary>
    private static void FindKin(Demand[] demands)
    {
        HashSet<Demand> followed = [.. demands.SelectMany(demand => demand.After)];
        var eldest = new Dictionary<string, Demand>();
        foreach (Demand demand in demands.Where(demand => demand.After.Length == 0 && !followed.Contains(demand)))
        {
            string traits = $"{string.Join(' ', demand.Agents)}; {string.Join(' ', demand.Resources)}; {demand.Cohort}";
            eldest.TryAdd(traits, demand);
            demand.Kin = eldest[traits];
        }
    }

    private static IEnumerable<Pattern> PatternsOf(Rule rule) =>
        rule.After.Prepend(rule.Match).Select(wildcard => new Pattern(wildcard, rule.Place));

    private static void WarnOfUnmatched(Pattern[] patterns, ICollection<string> signatures, Action<string> warn)
    {
        for (int place = 0; place < patterns.Length; place++)
        {
            if (signatures.All(signature => signature[place] == No))
            {
                (Wildcard wildcard, Place written) = patterns[place];
                warn($"{written.File}:{written.Line}: no test matches {Wording.Quote(wildcard.ToString())}");
            }
        }
    }

    /// <summary>In a narrowed list, a pattern that matches nothing matters only if a test should wait for it.</summary>
    private static void WarnOfAbsentPrerequisites(IReadOnlyList<TestId> tests, Lab lab, Action<string> warn)
    {
        foreach (Rule rule in lab.Rules.Where(rule => rule.After.Length > 0 && IsListed(rule.Match)))
        {
            foreach (Wildcard absent in rule.After.Where(pattern => !IsListed(pattern)))
            {
                string awaited = Wording.Quote(absent.ToString());
                string fault = $"tests should run after {awaited}, which this narrowed run lacks";
                warn($"{rule.Place.File}:{rule.Place.Line}: {fault}");
            }
        }

        bool IsListed(Wildcard pattern) => tests.Any(test => pattern.Matches(test.Text));
    }

    /// <summary>Makes a cohort of each <c>together</c> rule's tests. Cohorts that share a test become one.</summary>
    private static void JoinCohorts(Demand[] demands, Lab lab)
    {
        int cohort = 0;
        foreach (Rule rule in lab.Rules.Where(rule => rule.Together))
        {
            Demand[] matched = Array.FindAll(demands, demand => demand.Binding.Contains(rule));
            HashSet<int> overlapping = [.. matched.Select(demand => demand.Cohort).Where(earlier => earlier > 0)];
            Demand[] members = Array.FindAll(demands, demand =>
                demand.Binding.Contains(rule) || overlapping.Contains(demand.Cohort)
            );
            string[] needs = [.. members.SelectMany(demand => demand.Needs).Distinct()];
            if (!lab.Agents.Concat(lab.Absent).Any(agent => agent.HasAll(needs)))
            {
                throw rule.Place.Error(
                    $"{members[0].Example.Quoted} and the tests that must stay with it need {Demand.NameTags(needs)}, "
                        + "and no agent has all those tags",
                    "split the group, or add an agent"
                );
            }

            cohort++;
            int[] agents = Demand.AgentsWith(needs, lab);
            foreach (Demand member in members)
            {
                member.JoinCohort(cohort, agents);
            }
        }
    }

    /// <summary>Gives each demand those that it must follow.</summary>
    private static void Chain(Demand[] demands)
    {
        int[][] direct = Array.ConvertAll(demands, demand => DirectPrerequisites(demand, demands));
        (List<int> order, int[]? loop) = Precedence.Sort(direct);
        if (loop is not null)
        {
            throw WaitForEachOther(Array.ConvertAll(loop, index => demands[index]));
        }

        foreach (int index in order)
        {
            demands[index].Follow(direct[index].Select(earlier => demands[earlier]));
        }
    }

    private static int[] DirectPrerequisites(Demand demand, Demand[] demands)
    {
        // A test that a rule's own 'after' names does not wait under that rule, so that "*" can follow "setup".
        IEnumerable<Rule> binding = demand.Rules.Where(rule => rule.After.Length > 0 && !WaitsFor(rule, demand));
        IEnumerable<int> all = Enumerable.Range(0, demands.Length);
        return [.. binding.SelectMany(rule => all.Where(other => WaitsFor(rule, demands[other]))).Distinct()];
    }

    private static bool WaitsFor(Rule rule, Demand demand) =>
        rule.After.Any(pattern => pattern.Matches(demand.Example.Text));

    private static InputException WaitForEachOther(Demand[] loop)
    {
        Demand second = loop[1 % loop.Length];
        Rule culprit = loop[0].Rules.First(rule => WaitsFor(rule, second));
        string chain = string.Join(" after ", loop.Append(loop[0]).Select(demand => demand.Example.Quoted));
        return culprit.Place.Error($"the tests wait for each other: {chain}", "remove one 'after'");
    }

    private static void KeepLockGroupsTogether(Demand[] demands, Lab lab, Action<string> warn)
    {
        int cohort = demands.Select(demand => demand.Cohort).DefaultIfEmpty().Max();
        foreach (List<Demand> group in LockGroups.Of(demands, lab))
        {
            int[] common = Array.FindAll(group[0].Agents, agent =>
                group.TrueForAll(demand => demand.Agents.Contains(agent))
            );
            if (common.Length == 0)
            {
                warn(
                    $"no one agent suits all the tests that {LockGroups.Cause(group, lab)}, "
                        + "so separate machines need a PostgreSQL store to run them"
                );
                continue;
            }

            cohort++;
            foreach (Demand member in group)
            {
                member.JoinCohort(cohort, common);
            }
        }
    }

    private sealed record Pattern(Wildcard Wildcard, Place Place);
}
