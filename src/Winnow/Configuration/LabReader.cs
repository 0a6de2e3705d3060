using Winnow.Model;
using Winnow.Text;

namespace Winnow.Configuration;

/// <summary>Reads the agents, resources and rules of winnow.toml, and checks them against each other.</summary>
internal static class LabReader
{
    public static Lab Read(TomlSection file)
    {
        Agent[] agents = [.. Named(file, "agent").Select(ReadAgent)];
        if (agents.Length > 0 && file.Has("agents"))
        {
            throw file.Of("agents")
                .Error(
                    "there are both a number of agents and [[agent]] tables",
                    "remove this line to use the named agents"
                );
        }

        agents = agents.Length > 0 ? agents : Lab.Workers(file.Integer("agents", 1, Lab.MostAgents) ?? 1);
        Resource[] resources =
        [
            .. Named(file, "resource")
                .Select(table => new Resource(
                    table.Only("name", "capacity").RequiredString("name"),
                    table.Integer("capacity", 1, 1_000_000) ?? 1
                )),
        ];
        var lab = new Lab(
            agents,
            resources,
            [.. file.Tables("rule").Select(table => ReadRule(table, agents, resources))]
        )
        {
            Named = file.Tables("agent").Length > 0,
        };
        string[] away =
        [
            .. file.Tables("agent")
                .Where(table => table.Flag("available") == false)
                .Select(table => table.RequiredString("name")),
        ];
        return away.Length < agents.Length
            ? lab.Without(away)
            : throw file.Of("agent").Error("no agent is available", "make at least one available");
    }

    private static TomlSection[] Named(TomlSection file, string key)
    {
        var names = new HashSet<string>();
        TomlSection[] tables = file.Tables(key);
        return tables.FirstOrDefault(table => table.String("name") is { } name && !names.Add(name)) is { } repeat
            ? throw repeat
                .Of("name")
                .Error($"a second {key} is named {Wording.Quote(repeat.String("name"))}", "give each its own name")
            : tables;
    }

    private static Agent ReadAgent(TomlSection table)
    {
        TomlSection variables = table.Only("name", "tags", "env", "budget", "available").Table("env");
        return new Agent(table.RequiredString("name"))
        {
            Budget = table.Duration("budget"),
            Tags = table.Strings("tags") ?? [],
            Environment = variables.Keys.ToDictionary(name => name, name => variables.String(name)!),
        };
    }

    private static Rule ReadRule(TomlSection table, Agent[] agents, Resource[] resources)
    {
        table.Only("match", "needs", "uses", "always", "timeout", "after", "together");
        var rule = new Rule(new Wildcard(table.RequiredString("match")), table.Of("match"))
        {
            Needs = table.Strings("needs") ?? [],
            Uses = table.Strings("uses") ?? [],
            After = [.. (table.Strings("after") ?? []).Select(pattern => new Wildcard(pattern))],
            Together = table.Flag("together") ?? false,
            Always = table.Flag("always") ?? false,
            Timeout = table.Duration("timeout"),
        };
        if (!agents.Any(agent => rule.Needs.All(agent.Tags.Contains)))
        {
            throw table
                .Of("needs")
                .Error(
                    $"the rule for {Wording.Quote(rule.Match.ToString())} needs {Wording.Some(rule.Needs, 9)}, and no agent has {(rule.Needs.Length == 1 ? "that tag" : "all those tags")}",
                    "correct the rule, or add to the tags of an [[agent]]"
                );
        }

        string[] known = [.. resources.Select(resource => resource.Name)];
        return rule.Uses.FirstOrDefault(name => !known.Contains(name)) is { } unknown
            ? throw table
                .Of("uses")
                .Error(
                    $"unknown resource {Wording.Quote(unknown)}",
                    known.Length == 0 ? "declare it in a [[resource]] table" : Wording.Suggest(unknown, known)
                )
            : rule;
    }
}
