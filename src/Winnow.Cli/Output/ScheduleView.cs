using System.CommandLine;
using System.Text.Json;
using Winnow.Cli.Commands;
using Winnow.Model;
using Winnow.Reporting;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>What <c>schedule</c> and <c>plan</c> both show of a schedule: its bound, its bottleneck and its chart.</summary>
internal sealed class ScheduleView(NamedProblem named, Schedule schedule)
{
    private const int MostRows = 40;
    private const int ChartWidth = 72;

    public static Option<string> Svg { get; } = CommonOptions.Text("--svg", "FILE", "Save a Gantt chart");

    public string Headline =>
        $"{Wording.Count(named.Tests.Length, "test")} on {Wording.Count(named.Agents.Length, "agent")} end after {Durations.Format(Micros.ToTime(schedule.Timetable.Makespan))}";

    private Gantt Chart => field ??= Gantt.Of(named, schedule.Timetable);

    private string Verdict =>
        (
            schedule.Optimal
                ? "No schedule is shorter"
                : $"No schedule is more than {Wording.Percent(1 - ((double)schedule.Bound.Time / schedule.Timetable.Makespan))} shorter"
        ) + $". The bottleneck is {named.Describe(schedule.Bound)}.";

    public void SaveSvg(ParseResult parsed) => parsed.Save(Svg, path => OutputFile.WriteText(path, Chart.WriteSvg));

    /// <summary>Each test's start, time, agent and name.</summary>
    public IEnumerable<string[]> Rows() =>
        Scheduling
            .Search.Urgency.ByStart(schedule.Timetable)
            .Select(job =>
                new[]
                {
                    Durations.Format(Micros.ToTime(schedule.Timetable.Starts[job])),
                    Durations.Format(Micros.ToTime(named.Problem.Jobs[job].Duration)),
                    named.Agents[schedule.Timetable.Agents[job]],
                    named.Tests[job],
                }
            );

    public void SavePage(string path) => Page.Save(path, "schedule", Headline, page =>
        {
            page.Say(Verdict, "soft");
            page.Section("Agents and resources", () =>
            {
                page.Picture(Chart.WriteSvg);
                page.Legend([("a test", "s0"), ("one that holds a resource", "mark")]);
            });
            page.Section("Tests", () =>
                page.Table(
                    ["Test ", "Agent", " Start", " Time"],
                    named.Tests.Length,
                    Rows().Select(row => new[] { row[3], row[2], row[0], row[1] })
                )
            );
        });

    public void WriteBound(Utf8JsonWriter json)
    {
        json.WriteNumber("makespan", Micros.ToSeconds(schedule.Timetable.Makespan));
        json.WriteNumber("lowerBound", Micros.ToSeconds(schedule.Bound.Time));
        json.WriteString("status", schedule.Optimal ? "optimal" : "feasible");
        json.WriteStartObject("bottleneck");
        json.WriteString("kind", schedule.Bound.Kind.ToString().ToLowerInvariant());
        json.WriteStrings("names", named.Subjects(schedule.Bound));
        json.WriteString("description", named.Describe(schedule.Bound));
        json.WriteEndObject();
    }

    public void PrintBound() => Terminal.Out.Line(Verdict);

    /// <summary>A row of blocks for each agent and resource. Neighbouring tests alternate in shade.</summary>
    public void PrintChart()
    {
        List<(string Name, List<Bar> Bars)> rows =
            Chart.Rows.Count <= MostRows
                ? Chart.Rows
                : [.. Chart.Rows[..(MostRows / 2)], .. Chart.Rows[^(MostRows / 2)..]];
        int margin = Math.Min(24, rows.Max(row => row.Name.Length));
        foreach ((string name, List<Bar> bars) in rows)
        {
            var cells = new Piece[ChartWidth];
            Array.Fill(cells, ("·", Tone.Faint));
            for (int i = 0; i < bars.Count; i++)
            {
                (int from, int to) = (Column(bars[i].Start), Column(bars[i].End));
                cells.AsSpan(from..to).Fill((i % 2 == 0 ? "█" : "▓", bars[i].Marked ? Tone.Notice : Tone.Plain));
            }

            Terminal.Out.Line([$"{name.PadRight(margin)[..margin]} ", .. cells]);
        }

        Terminal.Out.Line(
            ($"{"".PadRight(margin)} 0s{Durations.Format(Chart.Length).PadLeft(ChartWidth - 2)}", Tone.Faint)
        );
        if (rows.Count < Chart.Rows.Count)
        {
            Terminal.Out.Line(($"{Chart.Rows.Count - rows.Count:N0} rows in the middle are not shown.", Tone.Faint));
        }
    }

    private int Column(double seconds) => (int)Math.Round(ChartWidth * seconds / Math.Max(Chart.Length, 1e-9));
}
