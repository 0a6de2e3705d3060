using System.Collections.Concurrent;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Planning.Order;

namespace Winnow.Execution.Claims;

/// <summary>Tells whether the lab's rules let a test run as company under a claim that was made for others.</summary>
internal sealed class CompanyRules(RunLedger ledger, Batch claimed, Agent agent)
{
    private readonly Demand _demand = claimed.Demand;
    private readonly ConcurrentDictionary<TestUnit, bool> _unitIsMet = [];
    private readonly ConcurrentDictionary<Rule, TestId[]> _prerequisites = [];

    private HashSet<TestUnit?> ClaimedUnits => field ??= [.. claimed.Tests.Select(test => test.Place?.Unit)];

    public bool Allow(UsualPlace test)
    {
        IEnumerable<Rule> own = ledger.Lab.Rules.Where(rule => rule.Match.Matches(test.Id.Text));
        if (!own.All(rule => IsEquippedFor(rule) && HasNoWait(rule, test)))
        {
            return false;
        }

        // A claimed unit has been given all that it can be.
        return test.Unit is not { } unit || ClaimedUnits.Contains(unit) || _unitIsMet.GetOrAdd(unit, IsEquippedFor);
    }

    private bool IsEquippedFor(TestUnit unit) =>
        ledger.Lab.Rules.All(rule => IsEquippedFor(rule) || !unit.IsUnder(rule));

    private bool IsEquippedFor(Rule rule)
    {
        IEnumerable<string> held = _demand.Resources.Select(resource => ledger.Lab.Resources[resource].Name);
        return _demand.Binding.Contains(rule)
            || (!rule.Together && agent.HasAll(rule.Needs) && rule.Uses.All(held.Contains));
    }

    /// <summary>Whether all that it must follow has run, or comes before it in its unit.</summary>
    private bool HasNoWait(Rule rule, UsualPlace test)
    {
        if (rule.After.Length == 0 || _demand.Rules.Contains(rule))
        {
            return true;
        }

        TestId[] prerequisites = _prerequisites.GetOrAdd(rule, PrerequisitesUnder);
        return prerequisites.Contains(test.Id) || Array.TrueForAll(prerequisites, IsEarlier);

        bool IsEarlier(TestId other) =>
            ledger.HasRun(other)
            || (
                ledger.PlaceOf(other) is { Group.Unordered: false } place
                && place.Unit == test.Unit
                && place.Index < test.Index
            );
    }

    private TestId[] PrerequisitesUnder(Rule rule) =>
        [.. ledger.Listed.Where(test => rule.After.Any(pattern => pattern.Matches(test.Text)))];
}
