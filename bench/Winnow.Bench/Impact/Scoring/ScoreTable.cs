using Winnow.Bench.Impact.Faults;

namespace Winnow.Bench.Impact.Scoring;

/// <summary>Prints a table for each kind of fault. In its last row, each checkout counts the same.</summary>
internal static class ScoreTable
{
    public static void Print(IEnumerable<Score> scores)
    {
        foreach (IGrouping<FaultKind, Score> kind in scores.GroupBy(score => score.Kind).OrderBy(kind => kind.Key))
        {
            Way[] ways = Array.FindAll(Way.All, way => kind.Any(score => score.Way == way));
            Workbench.Heading(["checkout", $"{kind.Key} faults".ToLowerInvariant(), .. ways.SelectMany(Headings)]);
            IGrouping<string, Score>[] projects = [.. kind.GroupBy(score => score.Project)];
            foreach (IGrouping<string, Score> project in projects)
            {
                PrintRow(project.Key, ways, [.. project]);
            }

            if (projects.Length > 1)
            {
                PrintRow("all", ways, [.. kind]);
            }
        }
    }

    private static string[] Headings(Way way) =>
        way.Percent is null ? [$"{way.Name}: misses", $"{way.Name}: time"] : [way.Name];

    private static void PrintRow(string name, Way[] ways, Score[] scores)
    {
        ILookup<Way, Score> byWay = scores.ToLookup(score => score.Way);
        int faults = byWay.Max(way => way.Count());
        Workbench.Row([name, faults, .. ways.SelectMany(way => Cells(way, [.. byWay[way]]))]);
    }

    private static IEnumerable<string> Cells(Way way, Score[] scores)
    {
        if (scores.Length == 0)
        {
            return Headings(way).Select(_ => "");
        }

        if (way.Percent is null)
        {
            return [$"{scores.Count(score => !score.Caught)}", $"{Mean(scores, score => score.TimeShare):0%}"];
        }

        return [$"{Mean(scores, score => score.Caught ? 1 : 0):0%}"];
    }

    private static double Mean(Score[] scores, Func<Score, double> figure) =>
        scores.GroupBy(score => score.Project).Average(project => project.Average(figure));
}
