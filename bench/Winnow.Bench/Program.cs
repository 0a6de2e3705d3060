using Winnow.Bench;

// Each benchmark prints Markdown tables. Times are of whole processes of the tool that WINNOW names.
var benchmarks = new Dictionary<string, Action<Workbench, string[]>>
{
    ["plan"] = (bench, _) => PlanBench.Run(bench),
    ["record"] = (bench, _) => RecordBench.Run(bench),
    ["run"] = (bench, _) => RunBench.Run(bench),
    ["report"] = (bench, _) => ReportBench.Run(bench),
    ["rank"] = (_, arguments) => RankBench.Run(Data(arguments)),
    ["tune"] = (_, arguments) => TuneBench.Run(Data(arguments)),
    ["replay"] = (bench, _) => RankBench.Speed(bench),
    ["schedule"] = (_, arguments) => ScheduleBench.Run(Data(arguments)),
    ["schedule-large"] = (bench, _) => ScheduleBench.Large(bench),
    ["rotate"] = (_, arguments) => RotateBench.Run(Data(arguments), arguments.ElementAtOrDefault(1)),
    ["rotate-speed"] = (_, _) => RotateBench.Speed(),
    ["balance"] = (_, arguments) => TeamBench.Balance(Server(arguments)),
    ["coordination"] = (_, arguments) => TeamBench.Coordination(Server(arguments), arguments.ElementAtOrDefault(1)),
    ["tones"] = (bench, _) => TonesBench.Run(bench),
    ["morph"] = (bench, arguments) =>
        MorphBench.Run(
            bench,
            Path.GetFullPath(Path.Join(Data(arguments), "vision")),
            Path.GetFullPath(Data(arguments[1..]))
        ),
    ["engines"] = (_, arguments) =>
        TonesBench.Engines(
            arguments.FirstOrDefault("examples/biquad.cir"),
            arguments.ElementAtOrDefault(1) ?? "v(lpp,lpn)"
        ),
};
if (args.Length == 0 || !benchmarks.TryGetValue(args[0], out Action<Workbench, string[]>? benchmark))
{
    Console.Error.WriteLine($"usage: bench/run {string.Join('|', benchmarks.Keys)} [ARGUMENT...]");
    return 2;
}

using var workbench = new Workbench(Environment.GetEnvironmentVariable("WINNOW") ?? "winnow");
benchmark(workbench, args[1..]);
return 0;

static string Server(string[] arguments) =>
    arguments is [string url, ..]
        ? url
        : throw new ArgumentException("give the URL of a scratch PostgreSQL database; see docs/benchmarks.md");

static string Data(string[] arguments) =>
    arguments is [string folder, ..]
        ? folder
        : throw new ArgumentException("name the folder of public data; see docs/benchmarks.md");
