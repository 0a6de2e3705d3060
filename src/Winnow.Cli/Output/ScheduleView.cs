using System.CommandLine;
using System.Text.Json;
using Winnow.Cli.Commands;
using Winnow.Model;
using Winnow.Reporting;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>
/// Shows a schedule as text, JSON, a chart or a page. <c>schedule</c> shows all of it, and <c>plan</c> its bound, its
/// bottleneck and its chart.
/// </summary>
internal sealed class ScheduleView(NamedProblem named, Schedule schedule)
{
    public static Option<string> Svg { get; } = CommonOptions.Text("--svg", "FILE", "Save a Gantt chart");

    private Timetable Timetable => schedule.Timetable;

    private Gantt Chart => field ??= Gantt.Of(named, Timetable);

    public void SaveSvg(ParseResult parsed) => parsed.Save(Svg, path => OutputFile.WriteText(path, Chart.WriteSvg));

    public void SavePage(string path) => Page.Save(path, "schedule", Headline(), WritePage);

    public void WriteSchedule(Utf8JsonWriter json)
    {
        WriteBound(json);
        json.WriteObjects("tests", Timetable.JobsByStart(), job => WriteTest(json, job));
    }

    public void WriteBound(Utf8JsonWriter json)
    {
        json.WriteNumber("makespan", Micros.ToSeconds(Timetable.Makespan));
        json.WriteNumber("lowerBound", Micros.ToSeconds(schedule.Bound.Time));
        json.WriteString("status", schedule.Optimal ? "optimal" : "feasible");
        json.WriteStartObject("bottleneck");
        json.WriteString("kind", schedule.Bound.Kind.ToString().ToLowerInvariant());
        json.WriteStrings("names", named.Subjects(schedule.Bound));
        json.WriteString("description", named.Describe(schedule.Bound));
        json.WriteEndObject();
    }

    public void PrintSchedule()
    {
        IEnumerable<string[]> rows = Timetable
            .JobsByStart()
            .Select(job => new[] { StartText(job), DurationText(job), AgentName(job), named.Tests[job] });
        Terminal.Out.LongTable(["start", "time", "agent", "test"], named.Tests.Length, rows);
        Terminal.Out.Line();
        PrintChart();
        Terminal.Out.Line();
        Terminal.Out.Line($"{Headline()}.");
        PrintBound();
    }

    public void PrintBound() => Terminal.Out.Line(Verdict());

    public void PrintChart() => TerminalGantt.Print(Chart);

    private string Headline()
    {
        string tests = Wording.Count(named.Tests.Length, "test");
        string agents = Wording.Count(named.Agents.Length, "agent");
        return $"{tests} on {agents} end after {TimeText(Timetable.Makespan)}";
    }

    /// <summary>How much shorter a schedule could be, and what keeps it from being shorter still.</summary>
    private string Verdict()
    {
        string bottleneck = $"The bottleneck is {named.Describe(schedule.Bound)}.";
        if (schedule.Optimal)
        {
            return $"No schedule is shorter. {bottleneck}";
        }

        double gap = 1 - ((double)schedule.Bound.Time / Timetable.Makespan);
        return $"No schedule is more than {Wording.Percent(gap)} shorter. {bottleneck}";
    }

    private void WriteTest(Utf8JsonWriter json, int job)
    {
        json.WriteString("id", named.Tests[job]);
        json.WriteString("agent", AgentName(job));
        json.WriteNumber("start", Micros.ToSeconds(Timetable.Starts[job]));
        json.WriteNumber("duration", Micros.ToSeconds(named.Problem.Jobs[job].Duration));
    }

    private void WritePage(Page page)
    {
        page.Paragraph(Verdict(), "soft");
        page.Section("Agents and resources", () => WriteChart(page));
        page.Section("Tests", () => WriteTable(page));
    }

    private void WriteChart(Page page)
    {
        page.Picture(Chart.WriteSvg);
        page.Legend([("a test", "s0"), ("one that holds a resource", "mark")]);
    }

    private void WriteTable(Page page)
    {
        IEnumerable<string[]> rows = Timetable
            .JobsByStart()
            .Select(job => new[] { named.Tests[job], AgentName(job), StartText(job), DurationText(job) });
        page.FoldedTable(["Test ", "Agent", " Start", " Time"], named.Tests.Length, rows);
    }

    private string AgentName(int job) => named.Agents[Timetable.Agents[job]];

    private string StartText(int job) => TimeText(Timetable.Starts[job]);

    private string DurationText(int job) => TimeText(named.Problem.Jobs[job].Duration);

    private static string TimeText(long micros) => Durations.Format(Micros.ToTime(micros));
}
