using System.Xml;
using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;
using Winnow.Text;

namespace Winnow.Reporting;

/// <summary>A stretch of a chart's row. Times are seconds.</summary>
/// <param name="Name">The test, or how many tests it stands for.</param>
/// <param name="Start">When it starts.</param>
/// <param name="End">When it ends.</param>
/// <param name="Marked">Whether it stands out: it holds a resource, or it failed.</param>
internal readonly record struct Bar(string Name, double Start, double End, bool Marked);

/// <summary>A schedule as rows of bars: one for each agent, then one for each resource in use.</summary>
internal sealed record Gantt(List<(string Name, List<Bar> Bars)> Rows, double Length)
{
    private const int MostRows = 200;
    private const double PlotWidth = 800;
    private const int RowHeight = 20;

    public static Gantt Of(NamedProblem named, Timetable timetable)
    {
        Job[] jobs = named.Problem.Jobs;
        List<(string Name, List<Bar> Bars)> rows =
        [
            .. named.Agents.Concat(named.Resources).Select(name => (name, new List<Bar>())),
        ];
        foreach (int job in Scheduling.Search.Urgency.ByStart(timetable))
        {
            var bar = new Bar(
                named.Tests[job],
                Micros.ToSeconds(timetable.Starts[job]),
                Micros.ToSeconds(timetable.Starts[job] + jobs[job].Duration),
                jobs[job].Resources.Length > 0
            );
            rows[timetable.Agents[job]].Bars.Add(bar);
            Array.ForEach(jobs[job].Resources, resource => rows[named.Agents.Length + resource].Bars.Add(bar));
        }

        return new Gantt(
            [.. rows.Where((row, place) => place < named.Agents.Length || row.Bars.Count > 0)],
            Micros.ToSeconds(timetable.Makespan)
        );
    }

    /// <summary>Writes an svg element. Its colours can be set by a surrounding page, and follow the reader's theme otherwise.</summary>
    public void WriteSvg(TextWriter output)
    {
        using var svg = XmlWriter.Create(output, new XmlWriterSettings { OmitXmlDeclaration = true });
        List<(string Name, List<Bar> Bars)> rows =
        [
            .. Rows.Count <= MostRows ? Rows : Rows[..(MostRows / 2)].Concat(Rows[^(MostRows / 2)..]),
        ];
        double left = 12 + (7 * Math.Min(24, rows.Select(row => row.Name.Length).DefaultIfEmpty().Max()));
        double scale = PlotWidth / Math.Max(Length, 1e-9);
        double bottom = RowHeight * rows.Count;
        svg.WriteStartElement("svg", "http://www.w3.org/2000/svg");
        svg.Attributes(
            ("viewBox", $"0 0 {left + PlotWidth + 30} {bottom + 24}"),
            ("class", "gantt"),
            ("role", "img"),
            ("aria-label", "Schedule")
        );
        svg.Element(
            "style",
            ".gantt{font:12px system-ui,sans-serif}.gantt text{fill:var(--soft,#6b7480)}.gantt .name{font-size:10px;fill:var(--card,#fff);pointer-events:none}.gantt line{stroke:var(--rule,#8884)}.gantt rect{fill:var(--accent,#4c8bd9)}.gantt .marked{fill:var(--mark,#e08a2e)}"
        );
        foreach (double tick in Axis.TimeTicks(Length))
        {
            svg.Element(
                "line",
                null,
                ("x1", left + (tick * scale)),
                ("x2", left + (tick * scale)),
                ("y1", 0),
                ("y2", bottom + 4)
            );
            svg.Element(
                "text",
                Durations.Format(tick),
                ("x", left + (tick * scale)),
                ("y", bottom + 18),
                ("text-anchor", "middle")
            );
        }

        for (int row = 0; row < rows.Count; row++)
        {
            string name = rows[row].Name;
            svg.Element(
                "text",
                name.Length > 24 ? $"{name[..23]}…" : name,
                ("x", left - 6),
                ("y", (row * RowHeight) + 14),
                ("text-anchor", "end")
            );
            foreach (Bar bar in Coarse(rows[row].Bars, Length * rows.Count / Math.Min(10_000, rows.Count * PlotWidth)))
            {
                svg.WriteStartElement("rect");
                svg.Attributes(
                    ("x", left + (bar.Start * scale)),
                    ("y", (row * RowHeight) + 2),
                    ("width", Math.Max(0.6, ((bar.End - bar.Start) * scale) - 0.8)),
                    ("height", RowHeight - 4),
                    ("class", bar.Marked ? "marked" : null)
                );
                svg.Element("title", $"{bar.Name}: {Durations.Format(bar.Start)} to {Durations.Format(bar.End)}");
                svg.WriteEndElement();
                if ((bar.End - bar.Start) * scale > 8 + (5.8 * bar.Name.Length))
                {
                    svg.Element(
                        "text",
                        bar.Name,
                        ("class", "name"),
                        ("x", left + (bar.Start * scale) + 4),
                        ("y", (row * RowHeight) + 13.5)
                    );
                }
            }
        }

        svg.WriteEndElement();
    }

    /// <summary>Joins neighbours that are too short to see, which bounds the size of the picture.</summary>
    private static IEnumerable<Bar> Coarse(List<Bar> bars, double shortest)
    {
        for (int from = 0, to = 1; from < bars.Count; from = to++)
        {
            while (to < bars.Count && bars[to].End - bars[from].Start <= shortest)
            {
                to++;
            }

            yield return to - from == 1
                ? bars[from]
                : new Bar(
                    $"{to - from:N0} tests",
                    bars[from].Start,
                    bars[from..to].Max(bar => bar.End),
                    bars[from..to].Exists(bar => bar.Marked)
                );
        }
    }
}
