using Winnow.Bench;

// Each benchmark times whole processes of the tool that WINNOW names, and prints a Markdown table.
var benchmarks = new Dictionary<string, Action<Workbench, string[]>>
{
    ["plan"] = (bench, _) => PlanBench.Run(bench),
    ["record"] = (bench, _) => RecordBench.Run(bench),
    ["run"] = (bench, _) => RunBench.Run(bench),
};
if (args.Length == 0 || !benchmarks.TryGetValue(args[0], out Action<Workbench, string[]>? benchmark))
{
    Console.Error.WriteLine($"usage: bench/run {string.Join('|', benchmarks.Keys)} [ARGUMENT...]");
    return 2;
}

using var workbench = new Workbench(Environment.GetEnvironmentVariable("WINNOW") ?? "winnow");
benchmark(workbench, args[1..]);
return 0;
