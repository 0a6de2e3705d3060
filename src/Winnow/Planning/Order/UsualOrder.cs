using Winnow.History;
using Winnow.Model;

namespace Winnow.Planning.Order;

/// <summary>
/// A suite as its tool would run it: which tests share a process, which belong together, and in what order they come.
/// It follows from the runner's list, the <c>order</c> setting, and the dependences that earlier runs found.
/// </summary>
internal sealed class UsualOrder
{
    /// <summary>Names the unit of a fixed order whose tests are each started on their own.</summary>
    private const string WholeSuite = "the suite";

    private readonly Dictionary<TestId, UsualPlace> _places = [];

    /// <param name="suite">The tests, in the order of the runner's list.</param>
    /// <param name="order">How far they may be moved.</param>
    /// <param name="dependences">The company that each test is known to need.</param>
    public UsualOrder(IReadOnlyList<ListedTest> suite, TestOrder order, Dictionary<TestId, Reach> dependences)
    {
        IEnumerable<ListedTest> related = suite.Where(test => test.Group is not null || order == TestOrder.Fixed);
        foreach (IGrouping<string?, ListedTest> tests in related.GroupBy(test => test.Group))
        {
            TestGroup group = AddGroup(tests, order);
            if (dependences.Count > 0)
            {
                Apply(dependences, group);
            }
        }
    }

    /// <summary>For tests that have nothing to do with each other.</summary>
    public static UsualOrder None { get; } = new([], TestOrder.Free, []);

    /// <summary>Null for a test that is started on its own and needs no other, or that was not listed.</summary>
    public UsualPlace? Of(TestId test) => _places.Count == 0 ? null : _places.GetValueOrDefault(test);

    /// <summary>Makes one block of each group's units, so that no rule for equipment or agents divides it.</summary>
    public void KeepGroupsWhole()
    {
        foreach (TestGroup group in _places.Values.Select(place => place.Group).Distinct())
        {
            Join(group.Tests.Where(test => test.Unit is not null), group.Name ?? WholeSuite);
        }
    }

    private static void Join(IEnumerable<UsualPlace> tests, string name)
    {
        var block = new TestUnit(name);
        foreach (UsualPlace test in tests)
        {
            test.Block = block;
            block.Tests.Add(test);
        }
    }

    private static string? UnitName(ListedTest test, TestOrder order) =>
        order switch
        {
            TestOrder.Free => null,
            TestOrder.Fixed => test.Group ?? WholeSuite,
            _ => test.Unit,
        };

    private static void Apply(Dictionary<TestId, Reach> dependences, TestGroup group)
    {
        UsualPlace? lastOnGroup = null;
        foreach (UsualPlace test in group.Tests)
        {
            if (test.Unit is not null && dependences.TryGetValue(test.Id, out Reach reach))
            {
                test.Dependence = reach;
                lastOnGroup = reach == Reach.Group ? test : lastOnGroup;
            }
        }

        if (lastOnGroup is not null)
        {
            JoinUnitsBefore(lastOnGroup);
        }
    }

    /// <summary>
    /// Makes one block of a test's unit and all that may come before it, and lets no other get ahead.
    /// </summary>
    private static void JoinUnitsBefore(UsualPlace dependent)
    {
        HashSet<TestUnit?> units = [dependent.Unit, .. dependent.Company(Reach.Group).Select(test => test.Unit)];
        Join(dependent.Group.Tests.Where(test => units.Contains(test.Unit)), dependent.Unit!.Name);
        dependent.Group.KeepsPlace = true;
    }

    private TestGroup AddGroup(IGrouping<string?, ListedTest> tests, TestOrder order)
    {
        var group = new TestGroup(tests.Key)
        {
            Unordered = tests.Any(test => test.Unordered),
            UnitsIsolated = tests.All(test => test.UnitsIsolated),
            KeepsPlace = tests.Any(test => test.KeepsPlace),
        };
        var units = new Dictionary<string, TestUnit>();
        var setUpNames = new Dictionary<string, string>();

        // A list whose order means nothing may also differ between machines, which must agree on their plan.
        IEnumerable<ListedTest> inOrder = group.Unordered ? tests.OrderBy(test => test.Id) : tests;
        foreach (ListedTest test in inOrder)
        {
            var place = new UsualPlace(test.Id, group);
            if (!_places.TryAdd(test.Id, place))
            {
                continue;
            }

            group.Tests.Add(place);
            place.SetUpName = test.Unit is null ? null : SetUpName(test.Unit);
            if (UnitName(test, order) is { } name)
            {
                place.Unit = Unit(name);
                place.Block = place.Unit;
                place.Unit.Tests.Add(place);
            }
        }

        return group;

        TestUnit Unit(string name)
        {
            if (!units.TryGetValue(name, out TestUnit? unit))
            {
                unit = new TestUnit(name);
                units[name] = unit;
            }

            return unit;
        }

        string SetUpName(string unit)
        {
            if (!setUpNames.TryGetValue(unit, out string? name))
            {
                name = RunnerCost.NameOfSetUp(tests.Key, unit);
                setUpNames[unit] = name;
            }

            return name;
        }
    }
}
