using System.Globalization;
using Winnow.Text;

namespace Winnow.Selection.Simulation;

/// <summary>
/// Reads an instance from Prolog facts, in any order: <c>agent(Id, Capacity)</c>,
/// <c>task(Id, [Weights], [Profits], [Agents])</c>, <c>agentavail(Cycle, [Ids])</c>, <c>taskavail(Cycle, [Ids])</c> and
/// <c>profit(Cycle, [Profits])</c>.
/// </summary>
internal static class InstanceFacts
{
    private const string Agent = "agent";
    private const string Task = "task";
    private const string AvailableAgents = "agentavail";
    private const string AvailableTasks = "taskavail";
    private const string Profit = "profit";

    private static readonly string[] KnownNames = [Agent, Task, AvailableAgents, AvailableTasks, Profit];

    public static Instance Read(string text, string path)
    {
        List<Fact> facts = PrologFacts.Read(text, path);
        Fact? unknown = facts.Find(fact => !KnownNames.Contains(fact.Name));
        if (unknown is not null)
        {
            string remedy = Wording.Suggest(unknown.Name, KnownNames);
            throw unknown.Error($"unknown fact {Wording.Quote(unknown.Name)}", remedy);
        }

        var builder = new InstanceBuilder(path);
        foreach (Fact agent in facts.Where(fact => fact.Name == Agent))
        {
            builder.AddAgent(agent.Line, name: agent.Text(0), capacity: agent.Number(1));
        }

        foreach (Fact task in facts.Where(fact => fact.Name == Task))
        {
            string name = task.Text(0);
            string[] agents = task.List(3);
            builder.AddTask(task.Line, name, agents, weights: task.Numbers(1), profits: task.Numbers(2));
        }

        IEnumerable<Fact> cycleFacts = facts.Where(fact => fact.Name is not (Agent or Task));
        foreach (IGrouping<double, Fact> cycle in cycleFacts.GroupBy(fact => fact.Number(0)).OrderBy(same => same.Key))
        {
            AddCycle(builder, cycle);
        }

        return builder.Build();
    }

    private static void AddCycle(InstanceBuilder builder, IGrouping<double, Fact> cycle)
    {
        Fact? agents = AtMostOne(cycle, AvailableAgents);
        Fact? tasks = AtMostOne(cycle, AvailableTasks);
        Fact? profits = AtMostOne(cycle, Profit);
        string name = cycle.Key.ToString(CultureInfo.InvariantCulture);
        builder.AddCycle(name, NamesIn(agents), NamesIn(tasks), NumbersIn(profits));
    }

    private static Fact? AtMostOne(IGrouping<double, Fact> cycle, string name)
    {
        Fact[] found = [.. cycle.Where(fact => fact.Name == name)];
        if (found.Length > 1)
        {
            throw found[1].Error($"cycle {cycle.Key} has a second '{name}'", "remove one");
        }

        return found.FirstOrDefault();
    }

    private static ListOnLine<string>? NamesIn(Fact? fact) => fact is null ? null : new(fact.Line, fact.List(1));

    private static ListOnLine<double>? NumbersIn(Fact? fact) => fact is null ? null : new(fact.Line, fact.Numbers(1));
}
