using Winnow.Text;

namespace Winnow.Selection.Simulation;

/// <summary>A list in an instance file, with the line to name if something is wrong with it.</summary>
internal sealed record ListOnLine<T>(int Line, T[] Items);

/// <summary>Checks and gathers what an instance file states: first all agents, then all tasks, then cycles.</summary>
internal sealed class InstanceBuilder(string path)
{
    /// <summary>The largest capacity, weight or profit.</summary>
    private const double LargestNumber = 1e12;

    private readonly OrderedDictionary<string, long> _capacities = [];
    private readonly OrderedDictionary<string, TaskSpec> _tasks = [];
    private readonly List<CycleSpec> _cycles = [];
    private readonly Spellings _agentSpellings = new("agent");

    public string[] AgentNames() => [.. _capacities.Keys];

    public void AddAgent(int line, string name, double capacity)
    {
        _agentSpellings.Add(name, new Place(path, line));
        long wholeCapacity = Whole(line, "capacity", capacity);
        if (!_capacities.TryAdd(name, wholeCapacity))
        {
            throw NameTaken(line, "agent", name);
        }
    }

    public void AddTask(int line, string name, string[] agents, double[] weights, double[] profits)
    {
        Limits.RequireIdLength(name, path, line);
        bool sameLengths = weights.Length == agents.Length && profits.Length == agents.Length;
        bool eachAgentOnce = agents.Distinct().Count() == agents.Length;
        if (!sameLengths || !eachAgentOnce)
        {
            string counts = $"{agents.Length} agents, {weights.Length} weights and {profits.Length} profits";
            throw new InputException(
                path,
                line,
                $"task {Wording.Quote(name)} has {counts}",
                "give one weight and one profit for each agent, and each agent once"
            );
        }

        var task = new TaskSpec(
            name,
            Indices(line, "agent", _capacities, agents),
            Array.ConvertAll(weights, weight => Whole(line, "weight", weight)),
            Array.ConvertAll(profits, profit => InRange(line, "profit", profit))
        );
        if (!_tasks.TryAdd(name, task))
        {
            throw NameTaken(line, "task", name);
        }
    }

    /// <summary>Where agents or tasks are not given, all are available. Without profits, tasks keep theirs.</summary>
    public void AddCycle(
        string name,
        ListOnLine<string>? agents,
        ListOnLine<string>? tasks,
        ListOnLine<double>? profits
    )
    {
        if (profits is not null && profits.Items.Length != _tasks.Count)
        {
            throw new InputException(
                path,
                profits.Line,
                $"there are {profits.Items.Length} profits for {_tasks.Count} tasks",
                "give one for each task"
            );
        }

        bool[] availableAgents = AvailableAgents(agents);
        int[] availableTasks = AvailableTasks(tasks);
        double[]? checkedProfits = profits?.Items.Select(profit => InRange(profits.Line, "profit", profit)).ToArray();
        _cycles.Add(new CycleSpec(name, availableAgents, availableTasks, checkedProfits));
    }

    /// <summary>Adds cycles, numbered from 1, in which every agent and task is available.</summary>
    public void AddFullCycles(int count)
    {
        bool[] allAgents = AvailableAgents(null);
        int[] allTasks = AvailableTasks(null);
        for (int number = 1; number <= count; number++)
        {
            _cycles.Add(new CycleSpec($"{number}", allAgents, allTasks, Profits: null));
        }
    }

    public Instance Build()
    {
        RequireSome("agents", _capacities.Count);
        RequireSome("tasks", _tasks.Count);
        RequireSome("cycles", _cycles.Count);
        return new Instance(AgentNames(), [.. _capacities.Values], [.. _tasks.Values], [.. _cycles]);
    }

    private bool[] AvailableAgents(ListOnLine<string>? names)
    {
        bool[] available = new bool[_capacities.Count];
        if (names is null)
        {
            Array.Fill(available, true);
            return available;
        }

        foreach (int agent in Indices(names.Line, "agent", _capacities, names.Items))
        {
            available[agent] = true;
        }

        return available;
    }

    private int[] AvailableTasks(ListOnLine<string>? names)
    {
        if (names is null)
        {
            return [.. Enumerable.Range(0, _tasks.Count)];
        }

        int[] tasks = Indices(names.Line, "task", _tasks, names.Items);
        return [.. tasks.Distinct().Order()];
    }

    private int[] Indices<T>(int line, string kind, OrderedDictionary<string, T> known, string[] names)
    {
        int[] indices = new int[names.Length];
        for (int place = 0; place < names.Length; place++)
        {
            indices[place] = known.IndexOf(names[place]);
            if (indices[place] < 0)
            {
                string cause = $"unknown {kind} {Wording.Quote(names[place])}";
                throw new InputException(path, line, cause, "declare it, or remove it here");
            }
        }

        return indices;
    }

    private double InRange(int line, string what, double value)
    {
        if (value is not (>= 0 and <= LargestNumber))
        {
            string remedy = $"give a number from 0 to {LargestNumber:0e0}";
            throw new InputException(path, line, $"the {what} {value} is out of range", remedy);
        }

        return value;
    }

    private long Whole(int line, string what, double value)
    {
        if (!double.IsInteger(InRange(line, what, value)))
        {
            string cause = $"the {what} {value} is not a whole number";
            throw new InputException(path, line, cause, "count in a smaller unit");
        }

        return (long)value;
    }

    private void RequireSome(string what, int count)
    {
        if (count == 0)
        {
            throw new InputException(path, line: 1, $"the instance has no {what}", "add some");
        }
    }

    private InputException NameTaken(int line, string kind, string name) =>
        new(path, line, $"a second {kind} is named {Wording.Quote(name)}", "give each its own name");
}
