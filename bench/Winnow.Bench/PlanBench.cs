using Winnow.Configuration;
using Winnow.History;

namespace Winnow.Bench;

/// <summary><c>plan</c> over a long history, beside the same plan over none and beside the bare start of the tool.</summary>
internal static class PlanBench
{
    private const string Rules = """
        resource = [{ name = "database", capacity = 4 }, { name = "scope" }]
        rule = [{ match = "*.Area1.*", uses = ["database"] }, { match = "*.Area2.*", uses = ["scope"] }]
        """;

    public static void Run(Workbench bench)
    {
        var random = new Random(1);
        bench.Write("rules.toml", Rules);
        Workbench.Heading(
            "tests",
            "agents",
            "stored results",
            "options",
            "time",
            "peak memory",
            "with no history",
            "`--version`"
        );
        foreach ((int count, int agents) in new[] { (5_000, 8), (100_000, 64) })
        {
            string[] tests = Synthetic.Tests(count);
            bench.Write("tests.txt", string.Join('\n', tests));
            bench.Write(
                "lab.toml",
                $"agent = [{string.Join(',', Enumerable.Range(0, agents).Select(agent => $"{{ name = 'rig-{agent}' }}"))}]\n{Rules}"
            );
            using (HistoryStore store = HistoryStore.Create(bench[$"{count}.db"]))
            {
                store.Write(writer =>
                    writer.Import(
                        Synthetic
                            .History(tests, 100)
                            .Select(cycle =>
                                cycle with
                                {
                                    Attempts =
                                    [
                                        .. cycle.Attempts.Select(attempt =>
                                            attempt with
                                            {
                                                Agent = $"rig-{random.Next(agents)}",
                                            }
                                        ),
                                    ],
                                }
                            )
                    )
                );
                Checkpoints.Refresh(store, new Visits(Config.Read(bench["lab.toml"], Console.Error.WriteLine).Lab));
                Checkpoints.Refresh(store);
            }

            foreach (
                string options in new[]
                {
                    "",
                    "--budget 40%",
                    "--budget 10m --config rules.toml",
                    "--budget 10m --config lab.toml",
                }
            )
            {
                string[] plan =
                [
                    bench.Winnow,
                    "plan",
                    "--json",
                    "--tests",
                    "tests.txt",
                    .. options.Contains("lab") ? [] : new[] { "--agents", $"{agents}" },
                    .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
                ];
                Measured[] runs = Workbench.Race(
                    3,
                    () => bench.Time([.. plan, "--store", $"{count}.db"]),
                    () => bench.Time(plan),
                    () => bench.Time(bench.Winnow, "--version")
                );
                Workbench.Row(
                    $"{count:N0}",
                    agents,
                    $"{count * 100:N0}",
                    options is "" ? "none" : $"`{options}`",
                    $"{runs[0].Seconds:0.00} s",
                    $"{runs[0].Megabytes:0} MB",
                    $"{runs[1].Seconds:0.00} s",
                    $"{runs[2].Seconds:0.00} s"
                );
            }
        }
    }
}
