using Winnow.Text;

namespace Winnow.Selection.Simulation;

/// <summary>Reads an instance from JSON. A list of agents or tasks that is left out means all of them.</summary>
internal static class InstanceJson
{
    /// <summary>The most cycles that a count can ask for.</summary>
    private const int MostCycles = 100_000;

    public static Instance Read(string text, string path)
    {
        JsonInput root = JsonInput.Parse(text, path).Only("agents", "tasks", "cycles");
        var builder = new InstanceBuilder(path);
        foreach (JsonInput agent in root.Required("agents").Items)
        {
            AddAgent(builder, agent);
        }

        foreach (JsonInput task in root.Required("tasks").Items)
        {
            AddTask(builder, task);
        }

        JsonInput cycles = root.Required("cycles");
        if (cycles.IsNumber)
        {
            builder.AddFullCycles(CycleCount(cycles));
            return builder.Build();
        }

        for (int place = 0; place < cycles.Items.Count; place++)
        {
            AddCycle(builder, $"{place + 1}", cycles.Items[place]);
        }

        return builder.Build();
    }

    private static void AddAgent(InstanceBuilder builder, JsonInput agent)
    {
        agent.Only("id", "capacity");
        string name = agent.Required("id").Text;
        double capacity = agent.Required("capacity").Number;
        builder.AddAgent(agent.Line, name, capacity);
    }

    private static void AddTask(InstanceBuilder builder, JsonInput task)
    {
        task.Only("id", "weight", "profit", "agents");
        string[] agents = task["agents"] is null ? builder.AgentNames() : task.Texts("agents");
        string name = task.Required("id").Text;
        double[] weights = NumberForEach(agents, task.Required("weight"));
        double[] profits = NumberForEach(agents, task.Required("profit"));
        builder.AddTask(task.Line, name, agents, weights, profits);
    }

    private static void AddCycle(InstanceBuilder builder, string name, JsonInput cycle)
    {
        cycle.Only("agents", "tasks", "profits");
        builder.AddCycle(name, NamesIn(cycle, "agents"), NamesIn(cycle, "tasks"), NumbersIn(cycle, "profits"));
    }

    private static int CycleCount(JsonInput cycles)
    {
        double count = cycles.Number;
        if (count is < 1 or > MostCycles || !double.IsInteger(count))
        {
            throw cycles.Error($"there cannot be {count} cycles", $"give a number from 1 to {MostCycles}");
        }

        return (int)count;
    }

    /// <summary>The field is a list with a number for each agent, or one number for all.</summary>
    private static double[] NumberForEach(string[] agents, JsonInput field) =>
        field.IsList ? NumbersOf(field) : Array.ConvertAll(agents, _ => field.Number);

    private static ListOnLine<string>? NamesIn(JsonInput cycle, string field) =>
        cycle[field] is null ? null : new(cycle.Line, cycle.Texts(field));

    private static ListOnLine<double>? NumbersIn(JsonInput cycle, string field) =>
        cycle[field] is { } list ? new(cycle.Line, NumbersOf(list)) : null;

    private static double[] NumbersOf(JsonInput list) => [.. list.Items.Select(item => item.Number)];
}
