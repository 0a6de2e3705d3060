using System.Xml;
using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;

namespace Winnow.Reporting;

/// <summary>A schedule as rows of bars: one for each agent, then one for each resource in use.</summary>
/// <param name="Rows">The rows, each with its bars in the order of their starts.</param>
/// <param name="Length">The seconds that the time axis spans.</param>
internal sealed record Gantt(List<(string Name, List<Bar> Bars)> Rows, double Length)
{
    public static Gantt Of(NamedProblem named, Timetable timetable)
    {
        List<(string Name, List<Bar> Bars)> agentRows = EmptyRows(named.Agents);
        List<(string Name, List<Bar> Bars)> resourceRows = EmptyRows(named.Resources);
        foreach (int index in timetable.JobsByStart())
        {
            Job job = named.Problem.Jobs[index];
            long start = timetable.Starts[index];
            var bar = new Bar(
                named.Tests[index],
                Micros.ToSeconds(start),
                Micros.ToSeconds(start + job.Duration),
                Marked: job.Resources.Length > 0
            );
            agentRows[timetable.Agents[index]].Bars.Add(bar);
            foreach (int resource in job.Resources)
            {
                resourceRows[resource].Bars.Add(bar);
            }
        }

        resourceRows.RemoveAll(row => row.Bars.Count == 0);
        return new Gantt([.. agentRows, .. resourceRows], Micros.ToSeconds(timetable.Makespan));
    }

    /// <summary>
    /// Writes an svg element. Its colours can be set by a surrounding page, and follow the reader's theme otherwise.
    /// </summary>
    public void WriteSvg(TextWriter output)
    {
        using var svg = XmlWriter.Create(output, new XmlWriterSettings { OmitXmlDeclaration = true });
        new GanttDrawing(this, svg).Write();
    }

    private static List<(string Name, List<Bar> Bars)> EmptyRows(string[] names) =>
        [.. names.Select(name => (name, new List<Bar>()))];
}
