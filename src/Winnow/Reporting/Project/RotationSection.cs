using Winnow.Model;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>How often each test has lately run on each agent, as a heat map.</summary>
internal static class RotationSection
{
    /// <summary>The most rows in the map.</summary>
    private const int MostTests = 40;

    /// <summary>The most columns in the map.</summary>
    private const int MostAgents = 64;

    /// <summary>Stands for the count of runs on an agent that does not suit the test, and where it never ran.</summary>
    private const int Unsuited = -1;

    /// <summary>The percentage of colour that any cell with runs has.</summary>
    private const int BaseHeat = 15;

    /// <summary>The further percentage of colour in the cell with the most runs.</summary>
    private const int HeatRange = 45;

    /// <summary>How <see cref="Lab.Workers"/> begins a name.</summary>
    private const string WorkerPrefix = "agent-";

    public static void Write(Page page, Findings findings)
    {
        Agent[] agents = AgentsOf(findings);
        if (agents.Length < 2 || findings.Tests.Count == 0)
        {
            page.Paragraph(
                "Tests rotate over machines that differ, and this project has none. "
                    + "Describe them with [[agent]] tables in winnow.toml.",
                "soft"
            );
            return;
        }

        List<MapRow> rows = CountRuns(findings, agents);
        page.Paragraph(Summary(rows, findings.Recent.Count));
        page.Wide(() => WriteMap(page, agents, LeastRotated(rows)));
        page.Paragraph("A number is the test's runs there. A blank is an agent that does not suit it.", "soft");
    }

    private static Agent[] AgentsOf(Findings findings)
    {
        Lab lab = findings.Lab;
        if (lab.Named)
        {
            return [.. lab.Agents.Concat(lab.Absent).Take(MostAgents)];
        }

        // Without [[agent]] tables, the machines are those that reports have named. winnow's own workers are all alike.
        IEnumerable<string> names = findings.RecentAttempts.Select(attempt => attempt.Agent).OfType<string>();
        IEnumerable<string> busiest = names
            .CountBy(name => name)
            .Where(agent => !agent.Key.StartsWith(WorkerPrefix, StringComparison.Ordinal))
            .OrderByDescending(agent => agent.Value)
            .Take(MostAgents)
            .Select(agent => agent.Key);
        return [.. busiest.Order(StringComparer.Ordinal).Select(name => new Agent(name))];
    }

    private static List<MapRow> CountRuns(Findings findings, Agent[] agents)
    {
        List<MapRow> rows = findings.Tests.ConvertAll(test => EmptyRow(test.Id, findings.Lab, agents));
        Dictionary<TestId, MapRow> rowOf = rows.ToDictionary(row => row.Test);
        Dictionary<string, int> columnOf = agents.Index().ToDictionary(agent => agent.Item.Name, agent => agent.Index);
        foreach (Attempt attempt in findings.RecentAttempts)
        {
            // A run counts once, whatever its retries and parts.
            if (attempt is not { Retry: 0, Part: 0, Outcome: not Outcome.Skipped, Agent: { } agent })
            {
                continue;
            }

            if (rowOf.TryGetValue(attempt.Test, out MapRow? row) && columnOf.TryGetValue(agent, out int column))
            {
                int earlier = row.Runs[column] == Unsuited ? 0 : row.Runs[column];
                row.Runs[column] = earlier + 1;
            }
        }

        return rows;
    }

    private static MapRow EmptyRow(TestId test, Lab lab, Agent[] agents)
    {
        IEnumerable<Rule> rules = lab.Rules.Where(rule => rule.Needs.Length > 0 && rule.Match.Matches(test.Text));
        string[] needs = [.. rules.SelectMany(rule => rule.Needs)];
        int[] runs = Array.ConvertAll(agents, agent => needs.All(agent.Tags.Contains) ? 0 : Unsuited);
        return new MapRow(test, runs);
    }

    private static string Summary(List<MapRow> rows, int cycles)
    {
        long suited = rows.Sum(row => (long)row.SuitedAgents);
        long visited = rows.Sum(row => (long)row.VisitedAgents);
        string share = Wording.Percent((double)visited / Math.Max(1, suited));
        string summary =
            $"In the latest {Wording.Count(cycles, "cycle")}, tests have run on {share} of the agents that suit them.";
        if (rows.Count > MostTests)
        {
            summary += $" These are the {MostTests} of {rows.Count:N0} with the most agents still to visit.";
        }

        return summary;
    }

    /// <summary>The rows to show, in the order of their ids.</summary>
    private static MapRow[] LeastRotated(List<MapRow> rows)
    {
        IEnumerable<MapRow> worstFirst = rows.OrderByDescending(row => row.UnvisitedAgents)
            .ThenBy(row => row.Runs.Sum());
        return [.. worstFirst.Take(MostTests).OrderBy(row => row.Test)];
    }

    private static void WriteMap(Page page, Agent[] agents, MapRow[] rows)
    {
        int mostRuns = rows.Max(row => row.Runs.Max());
        page.Within("table", "map", () =>
        {
            page.Within("tr", null, () => WriteHeadings(page, agents));
            foreach (MapRow row in rows)
            {
                page.Within("tr", null, () => WriteCells(page, row, mostRuns));
            }
        });
    }

    private static void WriteHeadings(Page page, Agent[] agents)
    {
        page.Html.Element("th", "");
        foreach (Agent agent in agents)
        {
            page.Html.Element("th", agent.Name);
        }
    }

    private static void WriteCells(Page page, MapRow row, int mostRuns)
    {
        page.Html.Element("td", row.Test.Text, ("class", "id"));
        foreach (int runs in row.Runs)
        {
            if (runs == Unsuited)
            {
                page.Html.Element("td", "");
            }
            else if (runs == 0)
            {
                page.Html.Element("td", "0", ("class", "never"));
            }
            else
            {
                int heat = BaseHeat + (HeatRange * runs / mostRuns);
                page.Html.Element("td", $"{runs}", ("class", "seen"), ("style", $"--heat: {heat}%"));
            }
        }
    }

    /// <summary>A test, and for each agent its runs there or <see cref="Unsuited"/>.</summary>
    private sealed record MapRow(TestId Test, int[] Runs)
    {
        public int SuitedAgents => Runs.Count(runs => runs != Unsuited);

        public int VisitedAgents => Runs.Count(runs => runs > 0);

        public int UnvisitedAgents => Runs.Count(runs => runs == 0);
    }
}
