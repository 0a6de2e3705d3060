using System.Diagnostics;
using Winnow.Selection;
using Winnow.Selection.Simulation;

namespace Winnow.Bench;

/// <summary>Every strategy on the rotation paper's three families. A cell is full rotations (mean rotations) at a share of the profit-only strategy's profit.</summary>
internal static class RotateBench
{
    private static readonly AssignOptions Options = new(Exact: false);

    /// <summary>With a strategy's name, only its rows and the baseline are played.</summary>
    public static void Run(string data, string? only)
    {
        Instance[] Files(string pattern) =>
            [
                .. Directory
                    .GetFiles(Path.Join(data, "rotation"), pattern)
                    .Order()
                    .Select(file => InstanceFile.Read(file, Console.Error.WriteLine)),
            ];
        Instance[] Generated(int agents, int tasks) =>
            [Generators.Generate("tests", Generators.DefaultShape("tests", tasks) with { Agents = agents }, 1)];
        Table(
            only,
            [10, 20, 30, 40],
            [0.05, 0.2, 0.5],
            [
                .. new[] { "0.75_ta0.75", "0.75_ta1.00", "1.00_ta0.75", "1.00_ta1.00" }.Select(group =>
                    ($"aa{group}", Files($"a1?_*aa{group}*"))
                ),
            ]
        );
        Table(
            only,
            [1, 2, 4, 10],
            [0.01, 0.05],
            [
                .. new[] { "a1_*ta0.50*", "a1_*ta0.75*", "a5_*ta0.50*", "a5_*ta0.75*" }.Select(pattern =>
                    (pattern, Files(pattern))
                ),
            ]
        );
        Table(
            only,
            [10, 20, 30, 40],
            [0.01, 0.1],
            [
                ("20 x 750", Files("a20_*")),
                ("20 x 1,500", Generated(20, 1500)),
                ("20 x 3,000", Generated(20, 3000)),
                ("30 x 3,000", Generated(30, 3000)),
            ]
        );
    }

    /// <summary>Cycles of 3,000 tests on 30 agents, all available, with the product strategy's values.</summary>
    public static void Speed()
    {
        Instance instance = Generators.Generate("tests", new Shape(30, 3000, 40, 1, 1), 1);
        var simulator = new Simulator(instance);
        var cycles = new List<(double Seconds, double Gap, double Auto)>();
        foreach (CycleSpec cycle in instance.Cycles)
        {
            RotationCycle posed = simulator.Pose(cycle);
            var clock = Stopwatch.StartNew();
            Assignment found = Rotation.Choose(posed, new RotationSettings { Strategy = "product" }, Options);
            double seconds = clock.Elapsed.TotalSeconds;
            Rotation.Choose(posed, new RotationSettings(), Options);
            cycles.Add((seconds, 1 - (found.Value / found.Bound), clock.Elapsed.TotalSeconds - seconds));
            simulator.Record(
                cycle,
                Array.ConvertAll(found.Options, option => option < 0 ? -1 : posed.Profits.Agents[option])
            );
        }

        Workbench.Heading("median time, `product`", "worst gap to the bound", "median time, `auto`");
        Workbench.Row(
            $"{cycles.Select(c => c.Seconds).Order().ElementAt(20):0.000} s",
            $"{cycles.Max(c => c.Gap) * 100:0.00}%",
            $"{cycles.Select(c => c.Auto).Order().ElementAt(20):0.000} s"
        );
    }

    private static void Table(
        string? only,
        double[] gammas,
        double[] costs,
        (string Name, Instance[] Instances)[] groups
    )
    {
        (string Label, RotationSettings Settings)[] published =
        [
            ("`profit`", new() { Strategy = "profit" }),
            .. gammas.Select(gamma =>
                ($"`switch` {gamma}", new RotationSettings { Strategy = "switch", Gamma = gamma })
            ),
            .. new[] { "product", "weighted", "affinity" }.Select(name =>
                ($"`{name}`", new RotationSettings { Strategy = name })
            ),
        ];
        double[][]? baseline = null;
        Workbench.Heading(["strategy", .. groups.Select(group => group.Name)]);
        foreach (
            (string label, RotationSettings settings) in published
                .Concat(published.Select(row => ($"{row.Label}, limited", row.Settings with { Limited = true })))
                .Concat(costs.Select(cost => ($"`auto`, cost {cost * 100}%", new RotationSettings { Cost = cost })))
                .Where((row, index) => index == 0 || only is null || row.Item2.Strategy == only)
        )
        {
            Simulator[][] played =
            [
                .. groups
                    .AsParallel()
                    .AsOrdered()
                    .Select(group =>
                        Array.ConvertAll(group.Instances, instance => new Simulator(instance).Play(settings, Options))
                    ),
            ];
            baseline ??= Array.ConvertAll(played, group => Array.ConvertAll(group, run => run.Profit));
            Workbench.Row([
                label,
                .. played.Zip(baseline, (runs, profits) =>
                    $"{runs.Average(run => run.FullRotations):0.#} ({runs.Average(run => run.MeanRotations):0.0}) {runs.Zip(profits, (run, profit) => 100 * run.Profit / profit).Average():0.0}"
                ),
            ]);
        }
    }
}
