using System.CommandLine;
using System.Text.Json;
using Winnow.Cli.Output;
using Winnow.Selection;
using Winnow.Selection.Simulation;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary><c>winnow rotate</c>: plays an instance under one strategy, and prints what that achieved.</summary>
internal sealed class RotateCommand : Command
{
    private const double MostGamma = 1e6;
    private const double MostExponent = 10;

    // The limits of a generated instance.
    private const int MostAgents = 1000;
    private const int MostTasks = 100_000;
    private const int MostCycles = 100_000;

    /// <summary>A generated instance holds an entry for each task with each cycle and with each agent.</summary>
    private const long MostEntries = 100_000_000;

    /// <summary>Stands for a bound of 0 in a division.</summary>
    private const double LeastBound = 1e-12;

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
        $"In place of a file, one of {string.Join(", ", InstanceGenerator.Names)}"
    );
    private readonly Option<string> _agents = CommonOptions.Text("--agents", "N", "Agents to generate");
    private readonly Option<string> _tasks = CommonOptions.Text("--tasks", "N", "Tasks to generate");
    private readonly Option<string> _cycles = CommonOptions.Text("--cycles", "N", "Cycles to generate");
    private readonly Option<string> _agentAvailability = CommonOptions.Text(
        "--agent-availability",
        "SHARE",
        "How often a generated agent is there, such as 75%"
    );
    private readonly Option<string> _taskAvailability = CommonOptions.Text(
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
        Option[] options =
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
            _agentAvailability,
            _taskAvailability,
            CommonOptions.Seed,
        ];
        this.AddOptions(options);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        RotationSettings settings = ReadSettings(parsed);
        var options = new AssignOptions(parsed.ReadSeed(), parsed.Duration(_timeLimit));
        Instance instance = Load(parsed);
        string[] unassignable = UnassignableTasks(instance);
        if (unassignable.Length > 0)
        {
            string count = Wording.Count(unassignable.Length, "task");
            Terminal.Warn($"no agent can ever take {count}: {Wording.Some(unassignable)}");
        }

        Simulator played = Play(instance, settings, options, parsed.GetValue(_trace));
        if (parsed.GetValue(CommonOptions.Json))
        {
            PrintJson(instance, settings, played, unassignable);
        }
        else
        {
            PrintText(instance, settings, played);
        }
    }

    private RotationSettings ReadSettings(ParseResult parsed)
    {
        var defaults = new RotationSettings();
        return new RotationSettings
        {
            Strategy = parsed.Choice(_strategy, RotationSettings.Strategies) ?? defaults.Strategy,
            Limited = parsed.GetValue(_limited),
            Cost = ReadShare(parsed, _cost) ?? defaults.Cost,
            Gamma = parsed.Number(_gamma, 0, MostGamma) ?? defaults.Gamma,
            Alpha = parsed.Number(_alpha, 0, MostExponent) ?? defaults.Alpha,
            Beta = parsed.Number(_beta, 0, MostExponent) ?? defaults.Beta,
        };
    }

    private Instance Load(ParseResult parsed)
    {
        string? path = parsed.GetValue(_instance);
        string? kind = parsed.Choice(_generate, InstanceGenerator.Names);
        if (path is not null && kind is null)
        {
            return InstanceFile.Read(path, Terminal.Warn);
        }

        if (path is null && kind is not null)
        {
            return InstanceGenerator.Generate(kind, ReadShape(parsed, kind), parsed.ReadSeed());
        }

        throw new InputException("rotate needs one instance", "name a file, or give --generate");
    }

    private Shape ReadShape(ParseResult parsed, string kind)
    {
        Shape defaults = InstanceGenerator.DefaultShape(kind, parsed.Integer(_tasks, 1, MostTasks));
        Shape shape = defaults with
        {
            Agents = parsed.Integer(_agents, 1, MostAgents) ?? defaults.Agents,
            Cycles = parsed.Integer(_cycles, 1, MostCycles) ?? defaults.Cycles,
            AgentAvailability = ReadShare(parsed, _agentAvailability) ?? defaults.AgentAvailability,
            TaskAvailability = ReadShare(parsed, _taskAvailability) ?? defaults.TaskAvailability,
        };
        long entries = (long)shape.Tasks * (shape.Cycles + shape.Agents);
        if (entries > MostEntries)
        {
            throw new InputException("the instance would be too large", "give fewer --tasks or --cycles");
        }

        return shape;
    }

    private static double? ReadShare(ParseResult parsed, Option<string> option)
    {
        string? text = parsed.GetValue(option);
        if (text is null)
        {
            return null;
        }

        double? share = Numbers.Share(text);
        if (share is null)
        {
            throw new InputException($"{option.Name} cannot be {Wording.Quote(text)}", "give a share from 0% to 100%");
        }

        return share;
    }

    /// <summary>The names of the tasks that are too heavy for every agent that they suit.</summary>
    private static string[] UnassignableTasks(Instance instance)
    {
        bool FitsSomeAgent(TaskSpec task) =>
            task.Agents.Where((agent, pair) => task.Weights[pair] <= instance.Capacities[agent]).Any();

        return [.. instance.Tasks.Where(task => !FitsSomeAgent(task)).Select(task => task.Name)];
    }

    private static Simulator Play(
        Instance instance,
        RotationSettings settings,
        AssignOptions options,
        string? tracePath
    )
    {
        var simulator = new Simulator(instance);
        if (tracePath is null)
        {
            return simulator.Play(settings, options, withBound: true);
        }

        void PlayWithTrace(Stream trace)
        {
            void Listen(CycleSpec cycle, int[] agents) =>
                JsonOutput.Write(trace, json => WriteCycle(json, instance, cycle, agents), indented: false);

            simulator.Play(settings, options, withBound: true, Listen);
        }

        OutputFile.Write(tracePath, PlayWithTrace);
        return simulator;
    }

    private static void WriteCycle(Utf8JsonWriter json, Instance instance, CycleSpec cycle, int[] agents)
    {
        json.WriteString("cycle", cycle.Name);
        json.WriteStartObject("assignments");
        foreach ((int task, int agent) in cycle.Tasks.Zip(agents))
        {
            if (agent != Assignment.None)
            {
                json.WriteString(instance.Tasks[task].Name, instance.Agents[agent]);
            }
        }

        json.WriteEndObject();
    }

    private static void PrintJson(Instance instance, RotationSettings settings, Simulator played, string[] unassignable)
    {
        double[] pressures = FinitePressures(played);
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
            json.WriteStrings("unassignable", unassignable);
        });
    }

    private static void PrintText(Instance instance, RotationSettings settings, Simulator played)
    {
        string tasks = Wording.Count(instance.Tasks.Length, "task");
        string agents = Wording.Count(instance.Agents.Length, "agent");
        string cycles = Wording.Count(instance.Cycles.Length, "cycle");
        string strategy = settings.Limited ? $"{settings.Strategy}, limited" : settings.Strategy;
        Terminal.Out.Line($"{tasks} on {agents} for {cycles}, by {strategy}");

        double percent = 100 * played.Profit / Math.Max(played.Bound, LeastBound);
        Terminal.Out.Line($"  Profit     {played.Profit:#,0.##}, at least {percent:0.00}% of the most possible");
        Terminal.Out.Line(
            $"  Rotations  {played.FullRotations:N0} full, {played.MeanRotations:0.0} for the average task"
        );

        double[] pressures = FinitePressures(played);
        Terminal.Out.Line(
            $"  Pressure   {pressures.Average():0.0} on average for the worst task, {pressures.Max():0.0} at most"
        );
    }

    /// <summary>Leaves out the cycles in which no task had an agent. If that is all of them, a single 0.</summary>
    private static double[] FinitePressures(Simulator played) =>
        [.. played.Pressures.Where(double.IsFinite).DefaultIfEmpty()];
}
