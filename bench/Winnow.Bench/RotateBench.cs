using System.Diagnostics;
using Winnow.Selection;
using Winnow.Selection.Simulation;

namespace Winnow.Bench;

/// <summary>
/// Every strategy on the rotation paper's three families. A cell is full rotations (mean rotations) at a share of the
/// profit-only strategy's profit.
/// </summary>
internal static class RotateBench
{
    private const int Seed = 1;

    private static readonly AssignOptions Options = new(Exact: false);

    /// <summary>The row whose profit the others are measured against.</summary>
    private static readonly Row Baseline = PlainRow(RotationSettings.Profit);

    /// <summary>With a strategy's name, only its rows and the baseline are played.</summary>
    public static void Run(string data, string? only)
    {
        string folder = Path.Join(data, "rotation");
        PrintTable(KnapsackGroups(folder), Rows(gammas: [10, 20, 30, 40], costs: [0.05, 0.2, 0.5]), only);
        PrintTable(SubsetSumGroups(folder), Rows(gammas: [1, 2, 4, 10], costs: [0.01, 0.05]), only);
        PrintTable(TestSelectionGroups(folder), Rows(gammas: [10, 20, 30, 40], costs: [0.01, 0.1]), only);
    }

    /// <summary>Cycles of 3,000 tests on 30 agents, all available, with the product strategy's values.</summary>
    public static void Speed()
    {
        var shape = new Shape(Agents: 30, Tasks: 3000, Cycles: 40, AgentAvailability: 1, TaskAvailability: 1);
        Instance instance = InstanceGenerator.Generate(InstanceGenerator.Tests, shape, Seed);
        var simulator = new Simulator(instance);
        var product = new RotationSettings { Strategy = RotationSettings.Product };
        var auto = new RotationSettings();
        var productSeconds = new List<double>();
        var autoSeconds = new List<double>();
        var gaps = new List<double>();
        foreach (CycleSpec cycle in instance.Cycles)
        {
            RotationCycle posed = simulator.Pose(cycle);
            var clock = Stopwatch.StartNew();
            Assignment found = Rotation.Choose(posed, product, Options);
            productSeconds.Add(clock.Elapsed.TotalSeconds);

            clock.Restart();
            Rotation.Choose(posed, auto, Options);
            autoSeconds.Add(clock.Elapsed.TotalSeconds);

            gaps.Add(1 - (found.Value / found.Bound));
            simulator.Record(cycle, posed.Profits.AgentsOf(found.Options));
        }

        Workbench.Heading("median time, `product`", "worst gap to the bound", "median time, `auto`");
        Workbench.Row(
            $"{Median(productSeconds):0.000} s",
            $"{gaps.Max() * 100:0.00}%",
            $"{Median(autoSeconds):0.000} s"
        );
    }

    /// <summary>Of an even number of values, the upper of the two in the middle.</summary>
    private static double Median(List<double> values) => values.Order().ElementAt(values.Count / 2);

    /// <summary>The files' names give the availability of agents after "aa", and that of tasks after "ta".</summary>
    private static Group[] KnapsackGroups(string folder)
    {
        string[] availabilities = ["aa0.75_ta0.75", "aa0.75_ta1.00", "aa1.00_ta0.75", "aa1.00_ta1.00"];
        return Array.ConvertAll(availabilities, name => new Group(name, ReadFiles(folder, $"a1?_*{name}*")));
    }

    private static Group[] SubsetSumGroups(string folder)
    {
        string[] patterns = ["a1_*ta0.50*", "a1_*ta0.75*", "a5_*ta0.50*", "a5_*ta0.75*"];
        return Array.ConvertAll(patterns, pattern => new Group(pattern, ReadFiles(folder, pattern)));
    }

    /// <summary>Only the smallest of the paper's instances is public, so the others are generated.</summary>
    private static Group[] TestSelectionGroups(string folder) =>
        [
            new("20 x 750", ReadFiles(folder, "a20_*")),
            new("20 x 1,500", [GenerateTests(agents: 20, tasks: 1500)]),
            new("20 x 3,000", [GenerateTests(agents: 20, tasks: 3000)]),
            new("30 x 3,000", [GenerateTests(agents: 30, tasks: 3000)]),
        ];

    private static Instance[] ReadFiles(string folder, string pattern)
    {
        IEnumerable<string> files = Directory.GetFiles(folder, pattern).Order();
        return [.. files.Select(file => InstanceFile.Read(file, Console.Error.WriteLine))];
    }

    private static Instance GenerateTests(int agents, int tasks)
    {
        Shape usual = InstanceGenerator.DefaultShape(InstanceGenerator.Tests, tasks);
        return InstanceGenerator.Generate(InstanceGenerator.Tests, usual with { Agents = agents }, Seed);
    }

    /// <summary>The rows below the baseline: the published strategies, those limited, and then auto.</summary>
    private static Row[] Rows(double[] gammas, double[] costs)
    {
        Row[] published =
        [
            .. gammas.Select(SwitchRow),
            PlainRow(RotationSettings.Product),
            PlainRow(RotationSettings.Weighted),
            PlainRow(RotationSettings.Affinity),
        ];
        return [.. published, LimitedRow(Baseline), .. published.Select(LimitedRow), .. costs.Select(AutoRow)];
    }

    private static Row PlainRow(string strategy) => new($"`{strategy}`", new RotationSettings { Strategy = strategy });

    private static Row SwitchRow(double gamma) =>
        new($"`switch` {gamma}", new RotationSettings { Strategy = RotationSettings.Switch, Gamma = gamma });

    private static Row LimitedRow(Row row) => new($"{row.Label}, limited", row.Settings with { Limited = true });

    private static Row AutoRow(double cost) => new($"`auto`, cost {cost * 100}%", new RotationSettings { Cost = cost });

    private static void PrintTable(Group[] groups, Row[] rows, string? only)
    {
        Workbench.Heading(["strategy", .. groups.Select(group => group.Name)]);
        Simulator[][] baseline = Play(groups, Baseline.Settings);
        Workbench.Row([Baseline.Label, .. baseline.Zip(baseline, Cell)]);
        foreach (Row row in rows.Where(row => only is null || row.Settings.Strategy == only))
        {
            Simulator[][] played = Play(groups, row.Settings);
            Workbench.Row([row.Label, .. played.Zip(baseline, Cell)]);
        }
    }

    /// <summary>For each group, the finished play of each of its instances.</summary>
    private static Simulator[][] Play(Group[] groups, RotationSettings settings)
    {
        Simulator[] PlayGroup(Group group) =>
            Array.ConvertAll(group.Instances, instance => new Simulator(instance).Play(settings, Options));

        return [.. groups.AsParallel().AsOrdered().Select(PlayGroup)];
    }

    private static string Cell(Simulator[] runs, Simulator[] baselineRuns)
    {
        double fullRotations = runs.Average(run => run.FullRotations);
        double meanRotations = runs.Average(run => run.MeanRotations);
        double percent = runs.Zip(baselineRuns, (run, baseline) => 100 * run.Profit / baseline.Profit).Average();
        return $"{fullRotations:0.#} ({meanRotations:0.0}) {percent:0.0}";
    }

    /// <summary>A column of a table: the instances that its cells are the means over.</summary>
    private sealed record Group(string Name, Instance[] Instances);

    private sealed record Row(string Label, RotationSettings Settings);
}
