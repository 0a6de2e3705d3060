using Winnow.Model;
using Winnow.Text;

namespace Winnow.Planning.Order;

/// <summary>Tests that a tool runs in one process.</summary>
/// <param name="name">See <see cref="ListedTest.Group"/>.</param>
internal sealed class TestGroup(string? name)
{
    public string? Name => name;

    /// <summary>In the tool's order.</summary>
    public List<UsualPlace> Tests { get; } = [];

    /// <inheritdoc cref="ListedTest.Unordered"/>
    public bool Unordered { get; set; }

    /// <inheritdoc cref="ListedTest.UnitsIsolated"/>
    public bool UnitsIsolated { get; set; }

    /// <inheritdoc cref="ListedTest.KeepsPlace"/>
    public bool KeepsPlace { get; set; }
}

/// <summary>Tests of one group that stay on one agent and in the tool's order.</summary>
/// <param name="name">The file, class or suite.</param>
internal sealed class TestUnit(string name)
{
    public string Name => name;

    /// <summary>In the tool's order.</summary>
    public List<UsualPlace> Tests { get; } = [];

    /// <summary>Whether the rule matches any of its tests.</summary>
    public bool IsUnder(Rule rule) => Tests.Exists(test => rule.Match.Matches(test.Id.Text));
}

/// <summary>Where a test stands when its tool runs the whole suite.</summary>
internal sealed class UsualPlace(TestId id, TestGroup group)
{
    public TestId Id => id;

    public TestGroup Group => group;

    /// <summary>Its index among its group's tests.</summary>
    public int Index { get; } = group.Tests.Count;

    /// <summary>Null where it needs no other test.</summary>
    public TestUnit? Unit { get; set; }

    /// <summary>What it is batched with: its unit, or several units that must run as one.</summary>
    public TestUnit? Block { get; set; }

    /// <summary>The name under which the cost of its unit's set-up is kept; null where it shares none.</summary>
    public string? SetUpName { get; set; }

    /// <summary>The company without which its outcome is known to change.</summary>
    public Reach? Dependence { get; set; }

    /// <summary>The tests that may run before it, in the tool's order.</summary>
    public IEnumerable<UsualPlace> Company(Reach reach)
    {
        if (Unit is null)
        {
            return [];
        }

        List<UsualPlace> tests = reach == Reach.Unit ? Unit.Tests : group.Tests;
        return group.Unordered ? tests.Where(other => other != this) : tests.TakeWhile(other => other != this);
    }

    /// <summary>In words, that company: the tests of its unit, or the other units.</summary>
    public string NameCompany(Reach reach)
    {
        IEnumerable<UsualPlace> company = Company(reach).Reverse();
        IEnumerable<string> names =
            reach == Reach.Unit
                ? company.Select(test => test.Id.Text)
                : company.Where(test => test.Unit != Unit).Select(test => test.Unit?.Name ?? test.Id.Text);
        string[] nearestFirst = [.. names.Distinct()];
        return nearestFirst.Length == 0 ? "running before the other tests" : Wording.Some(nearestFirst);
    }
}
