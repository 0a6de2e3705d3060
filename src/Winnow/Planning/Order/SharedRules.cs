using Winnow.Model;

namespace Winnow.Planning.Order;

/// <summary>
/// A block runs on one agent in one go. So where a rule gives one of its tests a tag to need, a resource to use or
/// others to stay with, that holds for them all.
/// </summary>
internal sealed class SharedRules(Lab lab, UsualOrder order)
{
    private readonly Rule[] _binding =
    [
        .. lab.Rules.Where(rule => rule.Needs.Length > 0 || rule.Uses.Length > 0 || rule.Together),
    ];

    private readonly Dictionary<TestUnit, Rule[]?> _found = [];

    /// <summary>
    /// The rules of that kind that match any test of this test's block. Where no available agent suits them all, the
    /// block is split into its units, and a unit as its rules say.
    /// </summary>
    public Rule[] Of(TestId test)
    {
        if (_binding.Length == 0 || order.Of(test) is not { Block: { } block, Unit: { } unit })
        {
            return [];
        }

        return RulesOf(block) ?? RulesOf(unit) ?? [];
    }

    private Rule[]? RulesOf(TestUnit unit)
    {
        if (_found.TryGetValue(unit, out Rule[]? known))
        {
            return known;
        }

        Rule[] matching = Array.FindAll(_binding, unit.IsUnder);
        string[] needs = [.. matching.SelectMany(rule => rule.Needs)];
        _found[unit] = lab.Agents.Any(agent => agent.HasAll(needs)) ? matching : null;
        return _found[unit];
    }
}
