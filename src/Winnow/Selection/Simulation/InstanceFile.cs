using System.Globalization;
using Winnow.Text;

namespace Winnow.Selection.Simulation;

/// <summary>Reads an instance from JSON, or from the Prolog facts in which the paper's are published.</summary>
internal sealed class InstanceFile(string path)
{
    private const double Most = 1e12;

    private readonly OrderedDictionary<string, long> _agents = [];
    private readonly OrderedDictionary<string, TaskSpec> _tasks = [];

    public static Instance Read(string path, Action<string> warn)
    {
        string text = TextFile.ReadAll(path, warn);
        var file = new InstanceFile(path);
        CycleSpec[] cycles =
            Sniff.Of(path, text) == Syntax.Json
                ? file.ReadJson(JsonInput.Parse(text, path))
                : file.ReadFacts(PrologFacts.Read(text, path));
        if (file._agents.Count == 0 || file._tasks.Count == 0 || cycles.Length == 0)
        {
            throw new InputException(
                path,
                1,
                $"the instance has no {(file._agents.Count == 0 ? "agents" : file._tasks.Count == 0 ? "tasks" : "cycles")}",
                "add some"
            );
        }

        return new Instance([.. file._agents.Keys], [.. file._agents.Values], [.. file._tasks.Values], cycles);
    }

    private CycleSpec[] ReadFacts(List<Fact> facts)
    {
        string[] known = ["agent", "task", "agentavail", "taskavail", "profit"];
        if (facts.Find(fact => !known.Contains(fact.Name)) is { } unknown)
        {
            throw unknown.Error($"unknown fact {Wording.Quote(unknown.Name)}", Wording.Suggest(unknown.Name, known));
        }

        facts.FindAll(fact => fact.Name == "agent").ForEach(fact => AddAgent(fact.Line, fact.Text(0), fact.Number(1)));
        facts
            .FindAll(fact => fact.Name == "task")
            .ForEach(fact => AddTask(fact.Line, fact.Text(0), fact.List(3), fact.Numbers(1), fact.Numbers(2)));
        return
        [
            .. facts
                .Where(fact => fact.Name is not ("agent" or "task"))
                .GroupBy(fact => fact.Number(0))
                .OrderBy(cycle => cycle.Key)
                .Select(cycle =>
                {
                    Fact? Only(string name) =>
                        cycle.Where(fact => fact.Name == name).ToArray() is [_, Fact twice, ..]
                            ? throw twice.Error($"cycle {cycle.Key} has a second '{name}'", "remove one")
                            : cycle.FirstOrDefault(fact => fact.Name == name);
                    (Fact? agents, Fact? tasks, Fact? profit) = (Only("agentavail"), Only("taskavail"), Only("profit"));
                    return Cycle(
                        cycle.Key.ToString(CultureInfo.InvariantCulture),
                        (agents?.Line, agents?.List(1)),
                        (tasks?.Line, tasks?.List(1)),
                        (profit?.Line, profit?.Numbers(1))
                    );
                }),
        ];
    }

    private CycleSpec[] ReadJson(JsonInput root)
    {
        foreach (JsonInput agent in root.Only("agents", "tasks", "cycles").Required("agents").Items)
        {
            AddAgent(agent.Line, agent.Only("id", "capacity").Required("id").Text, agent.Required("capacity").Number);
        }

        foreach (JsonInput task in root.Required("tasks").Items)
        {
            string[] agents = task.Only("id", "weight", "profit", "agents")["agents"] is null
                ? [.. _agents.Keys]
                : task.Texts("agents");
            double[] Each(string name) =>
                task.Required(name) is { IsList: true } list
                    ? [.. list.Items.Select(item => item.Number)]
                    : Array.ConvertAll(agents, _ => task.Required(name).Number);
            AddTask(task.Line, task.Required("id").Text, agents, Each("weight"), Each("profit"));
        }

        JsonInput cycles = root.Required("cycles");
        if (cycles.IsNumber)
        {
            CycleSpec each =
                cycles.Number is >= 1 and <= 100_000 && double.IsInteger(cycles.Number)
                    ? Cycle("", default, default, default)
                    : throw cycles.Error($"there cannot be {cycles.Number} cycles", "give a number from 1 to 100000");
            return [.. Enumerable.Range(1, (int)cycles.Number).Select(number => each with { Name = $"{number}" })];
        }

        return
        [
            .. cycles.Items.Select(
                (cycle, place) =>
                    Cycle(
                        $"{place + 1}",
                        (
                            cycle.Line,
                            cycle.Only("agents", "tasks", "profits")["agents"] is null ? null : cycle.Texts("agents")
                        ),
                        (cycle.Line, cycle["tasks"] is null ? null : cycle.Texts("tasks")),
                        (cycle.Line, cycle["profits"]?.Items.Select(item => item.Number).ToArray())
                    )
            ),
        ];
    }

    private void AddAgent(int line, string name, double capacity)
    {
        if (!_agents.TryAdd(name, Whole(line, "capacity", capacity)))
        {
            throw new InputException(
                path,
                line,
                $"a second agent is named {Wording.Quote(name)}",
                "give each its own name"
            );
        }
    }

    private void AddTask(int line, string name, string[] agents, double[] weights, double[] profits)
    {
        if (
            weights.Length != agents.Length
            || profits.Length != agents.Length
            || agents.Distinct().Count() != agents.Length
        )
        {
            throw new InputException(
                path,
                line,
                $"task {Wording.Quote(name)} has {agents.Length} agents, {weights.Length} weights and {profits.Length} profits",
                "give one weight and one profit for each agent, and each agent once"
            );
        }

        var task = new TaskSpec(
            name,
            Indices(line, "agent", _agents, agents),
            Array.ConvertAll(weights, weight => Whole(line, "weight", weight)),
            Array.ConvertAll(profits, profit => InRange(line, "profit", profit))
        );
        if (!_tasks.TryAdd(name, task))
        {
            throw new InputException(
                path,
                line,
                $"a second task is named {Wording.Quote(name)}",
                "give each its own name"
            );
        }
    }

    /// <summary>Where a list is not given, all are available.</summary>
    private CycleSpec Cycle(
        string name,
        (int? Line, string[]? Names) agents,
        (int? Line, string[]? Names) tasks,
        (int? Line, double[]? Values) profits
    )
    {
        if (profits.Values is not null && profits.Values.Length != _tasks.Count)
        {
            throw new InputException(
                path,
                profits.Line ?? 0,
                $"there are {profits.Values.Length} profits for {_tasks.Count} tasks",
                "give one for each task"
            );
        }

        HashSet<int> there = [.. Indices(agents.Line ?? 0, "agent", _agents, agents.Names ?? [.. _agents.Keys])];
        return new CycleSpec(
            name,
            [.. Enumerable.Range(0, _agents.Count).Select(there.Contains)],
            [.. Indices(tasks.Line ?? 0, "task", _tasks, tasks.Names ?? [.. _tasks.Keys]).Distinct().Order()],
            profits.Values?.Select(profit => InRange(profits.Line ?? 0, "profit", profit)).ToArray()
        );
    }

    private int[] Indices<T>(int line, string kind, OrderedDictionary<string, T> known, string[] names) =>
        Array.ConvertAll(names, name =>
            known.IndexOf(name) is >= 0 and int index
                ? index
                : throw new InputException(
                    path,
                    line,
                    $"unknown {kind} {Wording.Quote(name)}",
                    "declare it, or remove it here"
                )
        );

    private double InRange(int line, string what, double value) =>
        value is >= 0 and <= Most
            ? value
            : throw new InputException(
                path,
                line,
                $"the {what} {value} is out of range",
                $"give a number from 0 to {Most:0e0}"
            );

    private long Whole(int line, string what, double value) =>
        double.IsInteger(InRange(line, what, value))
            ? (long)value
            : throw new InputException(
                path,
                line,
                $"the {what} {value} is not a whole number",
                "count in a smaller unit"
            );
}
