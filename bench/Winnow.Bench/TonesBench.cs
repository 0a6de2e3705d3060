using System.Diagnostics;
using System.Text.Json;
using Winnow.Analog;
using Winnow.Analog.Netlists;
using Winnow.Analog.Simulation;
using Winnow.Analog.Tones;

namespace Winnow.Bench;

/// <summary>The two methods for one region a fault, the cover for several, and the built-in engine beside ngspice.</summary>
internal static class TonesBench
{
    public static void Run(Workbench bench)
    {
        Workbench.Heading("faults", "tones", "intervals", "network simplex");
        foreach (int count in new[] { 1_000_000, 10_000_000 })
        {
            Region[] regions = Uniform(count);
            Measured[] runs = Workbench.Race(
                3,
                () => Clocked(() => Stabbing.ByIntervals(Stabbing.Innermost(regions)).Count),
                () => Clocked(() => Stabbing.ByNetworkSimplex(regions).Count)
            );
            Workbench.Row(
                $"{count:N0}",
                string.Join(" or ", runs.Select(run => run.Output).Distinct()),
                $"{runs[0].Seconds * 1000:0} ms",
                $"{runs[1].Seconds:0.00} s"
            );
        }

        Workbench.Heading("whole process, from CSV", "tones", "lower bound", "time", "peak memory");
        var random = new Random(1);
        Region Narrow(int fault) =>
            random.Next(1, 100_000) is var low ? new Region(fault, 0, low, low + random.Next(1, 5000)) : default;
        Whole(bench, "1,000,000 faults of one region", Uniform(1_000_000), 3);
        Whole(
            bench,
            "100,000 faults of up to three, `--time-limit 10s`",
            Enumerable
                .Range(0, 100_000)
                .SelectMany(fault => Enumerable.Repeat(fault, random.Next(1, 4)))
                .Select(Narrow),
            1,
            "--time-limit",
            "10s"
        );
    }

    /// <summary>The same faults, samples and frequencies on both engines, each using all cores.</summary>
    public static void Engines(string netlist, string measure)
    {
        Workbench.Heading("engine", "faults", "samples", "frequencies", "time");
        foreach (string name in new[] { "builtin", "ngspice" })
        {
            var options = new CircuitOptions(netlist, [measure], 1) { Engine = name, Tolerances = [("*", 0.01)] };
            (Circuit circuit, IEngine engine) = CircuitTest.Load(options, Console.Error.WriteLine);
            (Fault[] faults, double[] grid, List<double[]> samples) = (
                Fault.Of(circuit, [], [], netlist),
                CircuitTest.Grid(circuit, options),
                CircuitTest.Samples(CircuitTest.Tolerances(circuit, options), 100, 1)
            );
            Measured run = Workbench.Race(name == "builtin" ? 9 : 1, () =>
                Clocked(() => engine.Simulate(grid, faults, samples).Frequencies.Length)
            )[0];
            Workbench.Row($"`{name}`", faults.Length, samples.Count - 1, run.Output, $"{run.Seconds:0.000} s");
        }
    }

    private static void Whole(
        Workbench bench,
        string label,
        IEnumerable<Region> regions,
        int rounds,
        params string[] options
    )
    {
        File.WriteAllLines(
            bench["r.csv"],
            regions.Select(region => $"f{region.Fault},{region.Low},{region.High}").Prepend("fault,low,high")
        );
        Measured run = Workbench.Race(rounds, () => bench.Time([bench.Winnow, "tones", "r.csv", "--json", .. options]))[
            0
        ];
        var answer = JsonElement.Parse(run.Output);
        Workbench.Row(
            label,
            answer.GetProperty("tones").GetArrayLength(),
            answer.GetProperty("lowerBound"),
            $"{run.Seconds:0.00} s",
            $"{run.Megabytes:0} MB"
        );
    }

    /// <summary>Regions whose edges are both drawn uniformly from 1 Hz to 100 MHz.</summary>
    private static Region[] Uniform(int count)
    {
        var random = new Random(1);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(fault =>
                    (random.Next(1, 100_000_000), random.Next(1, 100_000_000)) is var (a, b)
                        ? new Region(fault, 0, Math.Min(a, b), Math.Max(a, b) + 1)
                        : default
                ),
        ];
    }

    private static Measured Clocked(Func<int> work)
    {
        GC.Collect();
        long began = Stopwatch.GetTimestamp();
        int answer = work();
        return new Measured(Stopwatch.GetElapsedTime(began).TotalSeconds, 0, $"{answer:N0}");
    }
}
