using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary><c>winnow schedule</c>: solves a problem file and shows the schedule.</summary>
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
        Options.Add(CommonOptions.TimeLimit);
        Options.Add(_method);
        Options.Add(_agents);
        Options.Add(_capacities);
        Options.Add(ScheduleView.Svg);
        Options.Add(CommonOptions.Report);
        Options.Add(CommonOptions.Seed);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        ScheduleMethod method = ReadMethod(parsed);
        string[] agents = ReadAgents(parsed);
        Dictionary<string, int> capacities = ReadCapacities(parsed);
        NamedProblem named = ProblemFile.Read(parsed.GetRequiredValue(_problem), agents, capacities, Terminal.Warn);
        var options = new ScheduleOptions
        {
            Method = method,
            Seed = parsed.ReadSeed(),
            TimeLimit = parsed.TimeLeft(),
        };
        Schedule schedule = Scheduler.Solve(named.Problem, options);

        var view = new ScheduleView(named, schedule);
        view.SaveSvg(parsed);
        parsed.Save(CommonOptions.Report, view.SavePage);
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(view.WriteSchedule);
        }
        else
        {
            view.PrintSchedule();
        }
    }

    private ScheduleMethod ReadMethod(ParseResult parsed)
    {
        string name = parsed.Choice(_method, "auto", "cp", "greedy", "random") ?? "auto";
        return Enum.Parse<ScheduleMethod>(name, ignoreCase: true);
    }

    /// <summary>The agents' names, from a count or a list; none where the file's are to be used.</summary>
    private string[] ReadAgents(ParseResult parsed)
    {
        string? text = parsed.GetValue(_agents);
        if (text is null)
        {
            return [];
        }

        // A number that is no count, such as 2.5, is not taken for one agent's name.
        if (Numbers.TryParsePlain(text, out _))
        {
            int count = parsed.Integer(_agents, 1, Lab.MostAgents)!.Value;
            return [.. Lab.Workers(count).Select(agent => agent.Name)];
        }

        string[] names = text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (names.Length == 0)
        {
            throw new InputException($"--agents cannot be {Wording.Quote(text)}", "give a count, or names such as a,b");
        }

        return names;
    }

    private Dictionary<string, int> ReadCapacities(ParseResult parsed)
    {
        const string Example = "meter=2, with a whole number from 1 to 1000000";
        Dictionary<string, double> amounts = parsed.Amounts(_capacities, Example, whole: true);
        return amounts.ToDictionary(pair => pair.Key, pair => (int)pair.Value);
    }
}
