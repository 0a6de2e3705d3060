using Winnow.Model;
using Winnow.Text;

namespace Winnow.Scheduling.Files;

/// <summary>Reads a scheduling problem from JSON, CSV or CSPLib's Prolog facts.</summary>
internal sealed class ProblemFile
{
    private static readonly Column[] Columns =
    [
        new(true, "id", "test", "testname", "name", "testid", "testcase"),
        new(true, "duration", "durations", "seconds", "time", "runtime", "elapsed"),
        new(false, "agents", "agent", "machines", "machine"),
        new(false, "resources", "resource", "uses"),
        new(false, "after", "predecessors", "dependson"),
        new(false, "group"),
        new(false, "priority", "weight"),
    ];

    private readonly List<TestEntry> _tests = [];
    private readonly List<(int Line, string Name)> _agents = [];
    private readonly List<(int Line, string Name, double Capacity)> _resources = [];

    /// <param name="path">The file.</param>
    /// <param name="agents">Agents in place of the file's, if any.</param>
    /// <param name="capacities">Capacities in place of the file's.</param>
    /// <param name="warn">Takes warnings.</param>
    public static NamedProblem Read(
        string path,
        string[] agents,
        IReadOnlyDictionary<string, int> capacities,
        Action<string> warn
    )
    {
        var file = new ProblemFile();
        string text = TextFile.ReadAll(path, warn, Columns);
        switch (Sniff.Of(path, text))
        {
            case Syntax.Json:
                file.ReadJson(JsonInput.Parse(text, path));
                break;
            case Syntax.Prolog:
                PrologFacts.Read(text, path).ForEach(file.ReadFact);
                break;
            default:
                file.ReadTable(path, text, warn);
                break;
        }

        string[] known = [.. file._resources.Select(resource => resource.Name)];
        if (capacities.Keys.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                path,
                $"there is no resource {Wording.Quote(unknown)}",
                known.Length == 0 ? "leave out its capacity" : Wording.Suggest(unknown, known)
            );
        }

        return NamedProblem.Of(
            path,
            file._tests,
            agents.Length > 0 ? [.. agents.Select(name => (0, name))] : file._agents,
            file._resources.ConvertAll(resource =>
                capacities.TryGetValue(resource.Name, out int capacity)
                    ? resource with
                    {
                        Capacity = capacity,
                    }
                    : resource
            )
        );
    }

    private void ReadJson(JsonInput root)
    {
        JsonInput? agents = root.Only("agents", "resources", "tests")["agents"];
        if (agents is { IsNumber: true })
        {
            int count =
                agents.Number is >= 1 and <= Lab.MostAgents && double.IsInteger(agents.Number)
                    ? (int)agents.Number
                    : throw agents.Error(
                        $"there cannot be {agents.Number} agents",
                        $"give a number from 1 to {Lab.MostAgents}"
                    );
            _agents.AddRange(Lab.Workers(count).Select(agent => (agents.Line, agent.Name)));
        }
        else
        {
            _agents.AddRange(
                agents?.Items.Select(agent =>
                    (agent.Line, (agent.IsObject ? agent.Only("name").Required("name") : agent).Text)
                )
                    ?? []
            );
        }

        _resources.AddRange(
            root["resources"] switch
            {
                null => [],
                { IsObject: true } map => map.Fields.Select(field => (field.Value.Line, field.Key, field.Value.Number)),
                var list => list.Items.Select(item =>
                    item.IsObject
                        ? (
                            item.Line,
                            item.Only("name", "capacity").Required("name").Text,
                            item["capacity"]?.Number ?? 1
                        )
                        : (item.Line, item.Text, 1)
                ),
            }
        );
        foreach (JsonInput test in root.Required("tests").Items)
        {
            JsonInput duration = test.Only("id", "duration", "agents", "resources", "after", "group", "priority")
                .Required("duration");
            double seconds =
                duration.IsNumber ? duration.Number
                : Durations.TryParse(duration.Text, out double typed) ? typed
                : throw duration.Error(
                    $"{Wording.Quote(duration.Text)} is not a duration",
                    "give seconds as a number, or text such as \"10m\""
                );
            _tests.Add(
                new TestEntry(
                    test.Line,
                    test.Required("id").Text,
                    seconds,
                    test.Texts("agents"),
                    test.Texts("resources")
                )
                {
                    After = test.Texts("after"),
                    Group = test["group"]?.Text,
                    Priority = test["priority"]?.Number ?? 0,
                }
            );
        }
    }

    private void ReadFact(Fact fact)
    {
        switch (fact.Name)
        {
            case "test":
                _tests.Add(new TestEntry(fact.Line, fact.Text(0), fact.Number(1), fact.List(2), fact.List(3)));
                break;
            case "embedded_board":
                _agents.Add((fact.Line, fact.Text(0)));
                break;
            case "resource":
                _resources.Add((fact.Line, fact.Text(0), fact.Number(1)));
                break;
            case "testsetup" when fact.Number(1) != 0:
                throw fact.Error("set-up times between families are not supported", "add them to the tests' durations");
            case not "testsetup":
                throw fact.Error(
                    $"unknown fact {Wording.Quote(fact.Name)}",
                    Wording.Suggest(fact.Name, ["test", "embedded_board", "resource", "testsetup"])
                );
        }
    }

    /// <summary>A table declares nothing, so its agents and resources are those that its tests name.</summary>
    private void ReadTable(string path, string text, Action<string> warn)
    {
        using Table table = Table.Open(path, new StringReader(text), Columns);
        while (table.Next())
        {
            double seconds = table.Seconds(Columns[1])
                ?? throw table.Error("the duration is missing", "give seconds, such as 1.5");
            _tests.Add(
                new TestEntry(
                    table.Line,
                    table.RequiredText(Columns[0]),
                    seconds,
                    table.List(Columns[2]),
                    table.List(Columns[3])
                )
                {
                    After = table.List(Columns[4]),
                    Group = table.Text(Columns[5]),
                    Priority = table.Number(Columns[6]) ?? 0,
                }
            );
        }

        if (
            _tests is [_, .., var last]
            && last.Id.ToLowerInvariant().TrimEnd(':') is "total" or "totals" or "sum"
            && Math.Abs(_tests[..^1].Sum(test => test.Seconds) - last.Seconds) <= last.Seconds * 1e-3
        )
        {
            warn($"{path}:{last.Line}: this row is the sum of the others, and was passed over");
            _tests.RemoveAt(_tests.Count - 1);
        }

        _agents.AddRange(
            _tests.SelectMany(test => test.Agents, (test, name) => (test.Line, name)).DistinctBy(agent => agent.name)
        );
        _resources.AddRange(
            _tests
                .SelectMany(test => test.Resources, (test, name) => (test.Line, name, 1.0))
                .DistinctBy(resource => resource.name)
        );
    }
}
