using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;
using Winnow.Scheduling.Search;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class ScheduleCommand : Command
{
    private readonly Argument<string> _problem = new("PROBLEM")
    {
        Description = "Tests, agents and resources as JSON, CSV or CSPLib facts",
    };
    private readonly Option<string> _method = CommonOptions.Text(
        "--method",
        "auto|cp|greedy|random",
        "How to schedule [default: auto]"
    );
    private readonly Option<string> _agents = CommonOptions.Text(
        "--agents",
        "N|NAME,...",
        "The agents, in place of the file's"
    );
    private readonly Option<string[]> _capacities = new("--capacity")
    {
        HelpName = "NAME=N",
        Description = "How many tests may use a resource at once",
    };

    public ScheduleCommand()
        : base(
            "schedule",
            CommonOptions.Describe(
                "Find the shortest schedule for tests that share agents and equipment.",
                "schedule examples/schedule.json --svg schedule.svg"
            )
        )
    {
        Arguments.Add(_problem);
        Array.ForEach<Option>(
            [
                CommonOptions.TimeLimit,
                _method,
                _agents,
                _capacities,
                ScheduleView.Svg,
                CommonOptions.Report,
                CommonOptions.Seed,
            ],
            Options.Add
        );
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        ScheduleMethod method = Enum.Parse<ScheduleMethod>(
            parsed.Choice(_method, "auto", "cp", "greedy", "random") ?? "auto",
            ignoreCase: true
        );
        string[] agents =
            parsed.GetValue(_agents) is not { } text ? []
            : int.TryParse(text, out int count) ? [.. Lab.Workers(count).Select(agent => agent.Name)]
            : text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        Dictionary<string, int> capacities = parsed
            .Amounts(_capacities, "meter=2", whole: true)
            .ToDictionary(pair => pair.Key, pair => (int)pair.Value);
        NamedProblem named = ProblemFile.Read(parsed.GetRequiredValue(_problem), agents, capacities, Terminal.Warn);
        Schedule schedule = Scheduler.Solve(
            named.Problem,
            new ScheduleOptions
            {
                Method = method,
                Seed = parsed.ReadSeed(),
                TimeLimit = parsed.TimeLeft(),
            }
        );
        (Timetable timetable, var view) = (schedule.Timetable, new ScheduleView(named, schedule));
        view.SaveSvg(parsed);
        parsed.Save(CommonOptions.Report, view.SavePage);
        int[] order = Urgency.ByStart(timetable);
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                view.WriteBound(json);
                json.WriteObjects("tests", order, job =>
                {
                    json.WriteString("id", named.Tests[job]);
                    json.WriteString("agent", named.Agents[timetable.Agents[job]]);
                    json.WriteNumber("start", Micros.ToSeconds(timetable.Starts[job]));
                    json.WriteNumber("duration", Micros.ToSeconds(named.Problem.Jobs[job].Duration));
                });
            });
            return;
        }

        Terminal.Out.LongTable(["start", "time", "agent", "test"], order.Length, view.Rows());
        Terminal.Out.Line();
        view.PrintChart();
        Terminal.Out.Line();
        Terminal.Out.Line($"{view.Headline}.");
        view.PrintBound();
    }
}
