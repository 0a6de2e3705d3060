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

    private readonly Dictionary<TestUnit, Rule[]> _ofBlock = [];

    /// <summary>The rules of that kind that match any test of this test's block.</summary>
    public Rule[] Of(TestId test)
    {
        if (_binding.Length == 0 || order.Of(test)?.Block is not { } block)
        {
            return [];
        }

        if (!_ofBlock.TryGetValue(block, out Rule[]? rules))
        {
            rules = Find(block);
            _ofBlock[block] = rules;
        }

        return rules;
    }

    /// <summary>None where no available agent suits them all, so that the block is split as its rules say.</summary>
    private Rule[] Find(TestUnit block)
    {
        Rule[] matching = Array.FindAll(_binding, rule => block.Tests.Exists(test => rule.Match.Matches(test.Id.Text)));
        string[] needs = [.. matching.SelectMany(rule => rule.Needs)];
        return lab.Agents.Any(agent => agent.HasAll(needs)) ? matching : [];
    }
}
