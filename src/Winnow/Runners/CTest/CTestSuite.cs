using System.Text.Json;
using Winnow.Model;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.CTest;

/// <summary>The tests of a build tree, and the properties that tie them to each other.</summary>
internal sealed class CTestSuite
{
    private const string Group = "ctest";
    private const string SetsUp = "FIXTURES_SETUP";
    private const string CleansUp = "FIXTURES_CLEANUP";
    private const string Requires = "FIXTURES_REQUIRED";
    private const string Depends = "DEPENDS";

    private readonly ILookup<TestId, string> _numbers;
    private readonly ILookup<string, Property> _properties;

    /// <summary>Tests that need each other in the same start of CTest.</summary>
    private readonly Clusters _chains = new();

    /// <summary>Those, and tests that must not overlap. Only a single start of CTest can keep them apart.</summary>
    private readonly Clusters _units = new();

    /// <param name="testsByNumber">The tests, in CTest's order.</param>
    /// <param name="json">What <c>--show-only=json-v1</c> printed, which has properties but no numbers.</param>
    public CTestSuite(Dictionary<string, TestId> testsByNumber, string json)
    {
        TestsByNumber = testsByNumber;
        _numbers = testsByNumber.ToLookup(test => test.Value, test => test.Key);
        _properties = ReadProperties(json).ToLookup(property => property.Name);
        TieChains(_chains);
        TieChains(_units);
        TieExclusions();
    }

    public Dictionary<string, TestId> TestsByNumber { get; }

    public int Count => _numbers.Count;

    /// <summary>Whether some fixture has tests that clean up after it.</summary>
    public bool HasCleanUp => _properties.Contains(CleansUp);

    /// <summary>How many tests have this name.</summary>
    public int CountOf(TestId test) => _numbers[test].Count();

    public string ChainOf(TestId test) => _chains.NameOf(test.Text);

    public List<ListedTest> List(bool reordered)
    {
        bool unordered = reordered || new[] { "COST", Depends, SetsUp, CleansUp }.Any(_properties.Contains);
        return [.. _numbers.Select(test => Listed(test.Key))];

        ListedTest Listed(TestId test) => new(test, Group) { Unit = _units.NameOf(test.Text), Unordered = unordered };
    }

    /// <summary>
    /// The numbers that select these tests. CTest cleans up only the fixtures that a selected test requires, so the
    /// clean-up of those that one sets up is added.
    /// </summary>
    public IEnumerable<string> NumbersFor(TestId[] tests)
    {
        HashSet<string> names = [.. tests.Select(test => test.Text)];
        HashSet<string> fixtures = [.. _properties[SetsUp].Where(by => names.Contains(by.Test)).Select(by => by.Value)];
        IEnumerable<Property> cleanUps = _properties[CleansUp].Where(by => fixtures.Contains(by.Value));
        return tests.Union(cleanUps.Select(by => new TestId(by.Test))).SelectMany(test => _numbers[test]);
    }

    private static IEnumerable<Property> ReadProperties(string json)
    {
        foreach (JsonElement test in Parse(json).Items("tests"))
        {
            foreach (JsonElement property in test.Items("properties"))
            {
                JsonElement value = property.Field("value");
                IEnumerable<JsonElement> values =
                    value.ValueKind == JsonValueKind.Array ? property.Items("value") : [value];
                foreach (JsonElement one in values)
                {
                    yield return new Property(test.Text("name")!, property.Text("name")!, one.ToString());
                }
            }
        }
    }

    private static JsonElement Parse(string json)
    {
        try
        {
            // Scripts that discover tests may print before it.
            int start = json.ReplaceLineEndings("\n").LastIndexOf("\n{\n", StringComparison.Ordinal);
            return JsonElement.Parse(json.ReplaceLineEndings("\n").AsSpan(start + 1));
        }
        catch (JsonException)
        {
            throw new RunnerException("ctest did not list its tests as JSON; use CMake 3.14 or later", json);
        }
    }

    private static void JoinAll(Clusters clusters, IEnumerable<Property> properties)
    {
        string? first = null;
        foreach (Property property in properties)
        {
            first ??= property.Test;
            clusters.Join(first, property.Test);
        }
    }

    private void TieChains(Clusters clusters)
    {
        foreach (Property dependence in _properties[Depends].Where(on => _numbers.Contains(new TestId(on.Value))))
        {
            clusters.Join(dependence.Value, dependence.Test);
        }

        Property[] uses = [.. _properties[SetsUp], .. _properties[Requires], .. _properties[CleansUp]];
        foreach (IGrouping<string, Property> fixture in uses.GroupBy(use => use.Value))
        {
            JoinAll(clusters, fixture);
        }
    }

    private void TieExclusions()
    {
        foreach (IGrouping<string, Property> held in _properties["RESOURCE_LOCK"].GroupBy(use => use.Value))
        {
            JoinAll(_units, held);
        }

        JoinAll(_units, _properties["RESOURCE_GROUPS"]);
        if (_properties["RUN_SERIAL"].FirstOrDefault() is not { } serial)
        {
            return;
        }

        foreach (TestId test in TestsByNumber.Values)
        {
            _units.Join(serial.Test, test.Text);
        }
    }

    /// <summary>One value of a test's property.</summary>
    private sealed record Property(string Test, string Name, string Value);
}
