using Winnow.Text;

namespace Winnow.Scheduling.Files;

/// <summary>
/// Reads a problem from a table with a row for each test. A table declares nothing, so its agents and resources are
/// those that its tests name.
/// </summary>
internal static class TableProblemReader
{
    /// <summary>A row of totals may differ from the sum of the other rows by this share.</summary>
    private const double TotalTolerance = 1e-3;

    private static readonly Column Id = new(true, "id", "test", "testname", "name", "testid", "testcase");
    private static readonly Column Duration = new(
        true,
        "duration",
        "durations",
        "seconds",
        "time",
        "runtime",
        "elapsed"
    );
    private static readonly Column Agents = new(false, "agents", "agent", "machines", "machine");
    private static readonly Column Resources = new(false, "resources", "resource", "uses");
    private static readonly Column After = new(false, "after", "predecessors", "dependson");
    private static readonly Column Group = new(false, "group");
    private static readonly Column Priority = new(false, "priority", "weight");

    public static Column[] Columns { get; } = [Id, Duration, Agents, Resources, After, Group, Priority];

    public static ProblemEntries Read(string path, string text, Action<string> warn)
    {
        var tests = new List<TestEntry>();
        using Table table = Table.Parse(path, text, Columns);
        while (table.Next())
        {
            tests.Add(ReadTest(table));
        }

        if (EndsWithTotal(tests))
        {
            warn($"{path}:{tests[^1].Line}: this row is the sum of the others, and was passed over");
            tests.RemoveAt(tests.Count - 1);
        }

        return new ProblemEntries(tests, AgentsNamedBy(tests), ResourcesNamedBy(tests));
    }

    private static TestEntry ReadTest(Table table)
    {
        double? seconds = table.Seconds(Duration);
        if (seconds is null)
        {
            throw table.Error("the duration is missing", "give seconds, such as 1.5");
        }

        string id = table.RequiredText(Id);
        return new TestEntry(table.Line, id, seconds.Value, table.List(Agents), table.List(Resources))
        {
            After = table.List(After),
            Group = table.Text(Group),
            Priority = table.Number(Priority) ?? 0,
        };
    }

    /// <summary>Whether the last row is named like a total, and is the sum of the rows above it.</summary>
    private static bool EndsWithTotal(List<TestEntry> tests)
    {
        if (tests.Count < 2)
        {
            return false;
        }

        TestEntry last = tests[^1];
        string label = last.Id.ToLowerInvariant().TrimEnd(':');
        if (label is not ("total" or "totals" or "sum"))
        {
            return false;
        }

        double sum = tests[..^1].Sum(test => test.Seconds);
        return Math.Abs(sum - last.Seconds) <= last.Seconds * TotalTolerance;
    }

    private static List<AgentEntry> AgentsNamedBy(List<TestEntry> tests)
    {
        var agents = new List<AgentEntry>();
        var seen = new HashSet<string>();
        foreach (TestEntry test in tests)
        {
            foreach (string name in test.Agents)
            {
                if (seen.Add(name))
                {
                    agents.Add(new AgentEntry(test.Line, name));
                }
            }
        }

        return agents;
    }

    private static List<ResourceEntry> ResourcesNamedBy(List<TestEntry> tests)
    {
        var resources = new List<ResourceEntry>();
        var seen = new HashSet<string>();
        foreach (TestEntry test in tests)
        {
            foreach (string name in test.Resources)
            {
                if (seen.Add(name))
                {
                    resources.Add(new ResourceEntry(test.Line, name, ResourceEntry.DefaultCapacity));
                }
            }
        }

        return resources;
    }
}
