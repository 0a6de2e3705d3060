using Winnow.Model;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>How often each test has lately run on each agent.</summary>
internal static class RotationSection
{
    private const int MostTests = 40;
    private const int MostAgents = 64;

    public static void Write(Page page, Findings findings)
    {
        // Without [[agent]] tables, the machines are those that reports have named. winnow's own workers are all alike.
        Lab lab = findings.Config.Lab;
        Agent[] agents = lab.Named
            ? [.. lab.Agents.Concat(lab.Absent).Take(MostAgents)]
            :
            [
                .. findings
                    .Recent.SelectMany(cycle => cycle.Attempts)
                    .Select(attempt => attempt.Agent)
                    .OfType<string>()
                    .CountBy(name => name)
                    .Where(agent => !agent.Key.StartsWith("agent-", StringComparison.Ordinal))
                    .OrderByDescending(agent => agent.Value)
                    .Take(MostAgents)
                    .Select(agent => agent.Key)
                    .Order(StringComparer.Ordinal)
                    .Select(name => new Agent(name)),
            ];
        if (agents.Length < 2 || findings.Tests.Count == 0)
        {
            page.Say(
                "Tests rotate over machines that differ, and this project has none. Describe them with [[agent]] tables in winnow.toml.",
                "soft"
            );
            return;
        }

        Dictionary<string, int> columns = agents.Index().ToDictionary(agent => agent.Item.Name, agent => agent.Index);
        Dictionary<string, int[]> runs = findings.Tests.ToDictionary(
            test => test.Id,
            test => Suits(test.Id, lab, agents)
        );
        foreach (
            Attempt attempt in findings
                .Recent.SelectMany(cycle => cycle.Attempts)
                .Where(attempt => attempt is { Retry: 0, Part: 0, Outcome: not Outcome.Skipped, Agent: not null })
        )
        {
            if (runs.TryGetValue(attempt.Test, out int[]? row) && columns.TryGetValue(attempt.Agent!, out int column))
            {
                row[column] = Math.Max(0, row[column]) + 1;
            }
        }

        (long suited, long visited) = (
            runs.Values.Sum(row => (long)row.Count(count => count >= 0)),
            runs.Values.Sum(row => (long)row.Count(count => count > 0))
        );
        page.Say(
            $"In the latest {Wording.Count(findings.Recent.Count, "cycle")}, tests have run on {Wording.Percent((double)visited / Math.Max(1, suited))} of the agents that suit them.{(runs.Count > MostTests ? $" These are the {MostTests} of {runs.Count:N0} with the most agents still to visit." : "")}"
        );
        KeyValuePair<string, int[]>[] shown =
        [
            .. runs.OrderByDescending(test => test.Value.Count(count => count == 0))
                .ThenBy(test => test.Value.Sum())
                .Take(MostTests)
                .OrderBy(test => test.Key, StringComparer.Ordinal),
        ];
        int most = Math.Max(1, shown.Max(test => test.Value.Max()));
        page.Within("div", "wide", () => page.Within("table", "map", () =>
            {
                page.Within("tr", null, () =>
                    agents
                        .Select(agent => agent.Name)
                        .Prepend("")
                        .ToList()
                        .ForEach(name => page.Html.Element("th", name))
                );
                Array.ForEach(shown, test => page.Within("tr", null, () =>
                    {
                        page.Html.Element("td", test.Key, ("class", "id"));
                        Array.ForEach(test.Value, count => page.Html.Element(
                                "td",
                                count < 0 ? "" : $"{count}",
                                (
                                    "class",
                                    count > 0 ? "seen"
                                    : count == 0 ? "never"
                                    : null
                                ),
                                ("style", count > 0 ? $"--heat: {15 + (45 * count / most)}%" : null)
                            ));
                    }));
            }));
        page.Say("A number is the test's runs there. A blank is an agent that does not suit it.", "soft");
    }

    /// <summary>0 for each agent that suits the test, and -1 for the others.</summary>
    private static int[] Suits(string test, Lab lab, Agent[] agents)
    {
        string[] needs =
        [
            .. lab
                .Rules.Where(rule => rule.Needs.Length > 0 && rule.Match.Matches(test))
                .SelectMany(rule => rule.Needs),
        ];
        return Array.ConvertAll(agents, agent => needs.All(agent.Tags.Contains) ? 0 : -1);
    }
}
