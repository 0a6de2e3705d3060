using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Selection;
using Winnow.Selection.Simulation;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class RotateCommand : Command
{
    private readonly Argument<string?> _instance = new("INSTANCE")
    {
        Description = "Agents, tasks and cycles as JSON or Prolog facts",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string> _strategy = CommonOptions.Text(
        "--strategy",
        "NAME",
        $"One of {string.Join(", ", RotationSettings.Strategies)} [default: auto]"
    );
    private readonly Option<bool> _limited = new("--limited")
    {
        Description = "Limited Assignment: only agents of at least a task's mean affinity",
    };
    private readonly Option<string> _cost = CommonOptions.Text(
        "--cost",
        "SHARE",
        "auto: how much profit rotation may cost [default: 1%]"
    );
    private readonly Option<string> _gamma = CommonOptions.Text(
        "--gamma",
        "N",
        "switch: the pressure from which affinity replaces profit [default: 10]"
    );
    private readonly Option<string> _alpha = CommonOptions.Text(
        "--alpha",
        "N",
        "product: the exponent of profit [default: 1]"
    );
    private readonly Option<string> _beta = CommonOptions.Text(
        "--beta",
        "N",
        "product: the exponent of affinity [default: 1]"
    );
    private readonly Option<string> _timeLimit = CommonOptions.Text(
        "--time-limit",
        "TIME",
        "Give CP-SAT this long for each assignment, to solve it exactly"
    );
    private readonly Option<string> _trace = CommonOptions.Text(
        "--trace",
        "FILE",
        "Write each cycle's assignments, a JSON line a cycle"
    );
    private readonly Option<string> _generate = CommonOptions.Text(
        "--generate",
        "KIND",
        $"In place of a file, one of {string.Join(", ", Generators.Names)}"
    );
    private readonly Option<string> _agents = CommonOptions.Text("--agents", "N", "Agents to generate");
    private readonly Option<string> _tasks = CommonOptions.Text("--tasks", "N", "Tasks to generate");
    private readonly Option<string> _cycles = CommonOptions.Text("--cycles", "N", "Cycles to generate");
    private readonly Option<string> _agentShare = CommonOptions.Text(
        "--agent-availability",
        "SHARE",
        "How often a generated agent is there, such as 75%"
    );
    private readonly Option<string> _taskShare = CommonOptions.Text(
        "--task-availability",
        "SHARE",
        "The same for a task"
    );

    public RotateCommand()
        : base(
            "rotate",
            CommonOptions.Describe(
                "Simulate many cycles of selection, and show profit against rotation.",
                "rotate --generate tests --strategy product"
            )
        )
    {
        Arguments.Add(_instance);
        Array.ForEach<Option>(
            [
                _strategy,
                _limited,
                _cost,
                _gamma,
                _alpha,
                _beta,
                _timeLimit,
                _trace,
                _generate,
                _agents,
                _tasks,
                _cycles,
                _agentShare,
                _taskShare,
                CommonOptions.Seed,
            ],
            Options.Add
        );
        SetAction(Run);
    }

    private static double? Share(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } text
            ? Numbers.Share(text)
                ?? throw new InputException(
                    $"{option.Name} cannot be {Wording.Quote(text)}",
                    "give a share from 0% to 100%"
                )
            : null;

    private static void WriteTrace(Stream file, Instance instance, CycleSpec cycle, int[] agents) =>
        JsonOutput.Write(
            file,
            json =>
            {
                json.WriteString("cycle", cycle.Name);
                json.WriteObject("assignments", _ =>
                    cycle
                        .Tasks.Zip(agents)
                        .Where(pair => pair.Second >= 0)
                        .ToList()
                        .ForEach(pair =>
                            json.WriteString(instance.Tasks[pair.First].Name, instance.Agents[pair.Second])
                        )
                );
            },
            indented: false
        );

    private Instance Load(ParseResult parsed)
    {
        (string? path, string? kind) = (parsed.GetValue(_instance), parsed.Choice(_generate, Generators.Names));
        if ((path is null) == (kind is null))
        {
            throw new InputException("rotate needs one instance", "name a file, or give --generate");
        }

        if (kind is null)
        {
            return InstanceFile.Read(path!, Terminal.Warn);
        }

        Shape usual = Generators.DefaultShape(kind, parsed.Integer(_tasks, 1, 100_000));
        var shape = new Shape(
            parsed.Integer(_agents, 1, 1000) ?? usual.Agents,
            usual.Tasks,
            parsed.Integer(_cycles, 1, 100_000) ?? usual.Cycles,
            Share(parsed, _agentShare) ?? usual.AgentAvailability,
            Share(parsed, _taskShare) ?? usual.TaskAvailability
        );
        return (long)shape.Tasks * (shape.Cycles + shape.Agents) <= 100_000_000
            ? Generators.Generate(kind, shape, parsed.ReadSeed())
            : throw new InputException("the instance would be too large", "give fewer --tasks or --cycles");
    }

    private void Run(ParseResult parsed)
    {
        var usual = new RotationSettings();
        var settings = new RotationSettings
        {
            Strategy = parsed.Choice(_strategy, RotationSettings.Strategies) ?? usual.Strategy,
            Limited = parsed.GetValue(_limited),
            Cost = Share(parsed, _cost) ?? usual.Cost,
            Gamma = parsed.Number(_gamma, 0, 1e6) ?? usual.Gamma,
            Alpha = parsed.Number(_alpha, 0, 10) ?? usual.Alpha,
            Beta = parsed.Number(_beta, 0, 10) ?? usual.Beta,
        };
        var options = new AssignOptions(parsed.ReadSeed(), parsed.Duration(_timeLimit));
        Instance instance = Load(parsed);
        string[] unfit =
        [
            .. instance
                .Tasks.Where(task =>
                    task.Agents.Zip(task.Weights).All(option => option.Second > instance.Capacities[option.First])
                )
                .Select(task => task.Name),
        ];
        if (unfit.Length > 0)
        {
            Terminal.Warn($"no agent can ever take {Wording.Count(unfit.Length, "task")}: {Wording.Some(unfit)}");
        }

        var played = new Simulator(instance);
        if (parsed.GetValue(_trace) is { } path)
        {
            OutputFile.Write(path, file =>
                played.Play(settings, options, withBound: true, (cycle, agents) =>
                    WriteTrace(file, instance, cycle, agents)
                )
            );
        }
        else
        {
            played.Play(settings, options, withBound: true);
        }

        double[] pressures = [.. played.Pressures.Where(double.IsFinite).DefaultIfEmpty()];
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                json.WriteString("strategy", settings.Strategy);
                json.WriteNumber("cycles", instance.Cycles.Length);
                json.WriteNumber("profit", played.Profit);
                json.WriteNumber("upperBound", played.Bound);
                json.WriteNumber("fullRotations", played.FullRotations);
                json.WriteNumber("meanRotations", played.MeanRotations);
                json.WriteNumber("meanPressure", pressures.Average());
                json.WriteNumber("maxPressure", pressures.Max());
                json.WriteStrings("unassignable", unfit);
            });
            return;
        }

        Terminal.Out.Line(
            $"{Wording.Count(instance.Tasks.Length, "task")} on {Wording.Count(instance.Agents.Length, "agent")} for {Wording.Count(instance.Cycles.Length, "cycle")}, by {settings.Strategy}{(settings.Limited ? ", limited" : "")}"
        );
        Terminal.Out.Line(
            $"  Profit     {played.Profit:#,0.##}, at least {100 * played.Profit / Math.Max(played.Bound, 1e-12):0.00}% of the most possible"
        );
        Terminal.Out.Line(
            $"  Rotations  {played.FullRotations:N0} full, {played.MeanRotations:0.0} for the average task"
        );
        Terminal.Out.Line(
            $"  Pressure   {pressures.Average():0.0} on average for the worst task, {pressures.Max():0.0} at most"
        );
    }
}
