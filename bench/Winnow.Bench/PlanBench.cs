using Winnow.Configuration;
using Winnow.History;
using Winnow.Model;

namespace Winnow.Bench;

/// <summary>
/// <c>plan</c> over a long history, beside the same plan over none and beside the bare start of the tool. BASELINE
/// names another build of the tool.
/// </summary>
internal static class PlanBench
{
    private const int Seed = 1;
    private const int Cycles = 100;
    private const int Rounds = 3;

    /// <summary>The configuration with the rules and with named agents.</summary>
    private const string LabFile = "lab.toml";

    private const string Rules = """
        resource = [{ name = "database", capacity = 4 }, { name = "scope" }]
        rule = [{ match = "*.Area1.*", uses = ["database"] }, { match = "*.Area2.*", uses = ["scope"] }]
        """;

    private static readonly Size[] Sizes = [new(Tests: 5_000, Agents: 8), new(Tests: 100_000, Agents: 64)];

    private static readonly string[] OptionSets =
    [
        "",
        "--budget 40%",
        "--budget 10m --config rules.toml",
        $"--budget 10m --config {LabFile}",
    ];

    public static void Run(Workbench bench)
    {
        var random = new Random(Seed);
        bench.Write("rules.toml", Rules);
        string[] baseline = bench.Baseline is null ? [] : ["baseline", "time over baseline"];
        Workbench.Heading([
            "tests",
            "agents",
            "stored results",
            "options",
            "time",
            "peak memory",
            "with no history",
            "`--version`",
            .. baseline,
        ]);
        foreach (Size size in Sizes)
        {
            string[] tests = Synthetic.Tests(size.Tests);
            bench.Write("tests.txt", string.Join('\n', tests));
            WriteLab(bench, size.Agents);
            CreateStore(bench, size, tests, random);
            CreateBaselineStore(bench, size);
            foreach (string options in OptionSets)
            {
                Measure(bench, size, options);
            }
        }
    }

    private static string AgentName(int agent) => $"rig-{agent}";

    private static void WriteLab(Workbench bench, int agents)
    {
        IEnumerable<string> tables = Enumerable.Range(0, agents).Select(agent => $"{{ name = '{AgentName(agent)}' }}");
        bench.Write(LabFile, $"agent = [{string.Join(',', tables)}]\n{Rules}");
    }

    private static void CreateStore(Workbench bench, Size size, string[] tests, Random random)
    {
        IEnumerable<CycleResults> history = OnRandomAgents(Synthetic.History(tests, Cycles), size.Agents, random);
        using HistoryStore store = HistoryStore.Create(bench[size.Store]);
        store.Write(writer => writer.Import(history));

        Lab lab = Config.Read(bench[LabFile], Console.Error.WriteLine).Lab;
        Checkpoints.Refresh(store, new Visits(lab));
        Checkpoints.Refresh(store);
    }

    /// <summary>The same history in a store of the baseline's own, as it may not read today's format.</summary>
    private static void CreateBaselineStore(Workbench bench, Size size)
    {
        if (bench.Baseline is not { } baseline)
        {
            return;
        }

        const string Export = "history.csv";
        bench.Time("sh", "-c", $"\"$0\" history export --store {size.Store} > {Export}", bench.Winnow);
        bench.Time(baseline, "history", "import", Export, "--store", size.BaselineStore);
        File.Delete(bench[Export]);
    }

    private static IEnumerable<CycleResults> OnRandomAgents(
        IEnumerable<CycleResults> history,
        int agents,
        Random random
    )
    {
        foreach (CycleResults cycle in history)
        {
            var attempts = new List<Attempt>();
            foreach (Attempt attempt in cycle.Attempts)
            {
                string agent = AgentName(random.Next(agents));
                attempts.Add(attempt with { Agent = agent });
            }

            yield return cycle with
            {
                Attempts = attempts,
            };
        }
    }

    private static void Measure(Workbench bench, Size size, string options)
    {
        List<string> plan = ["plan", "--json", "--tests", "tests.txt"];
        if (!options.Contains(LabFile))
        {
            plan.AddRange("--agents", $"{size.Agents}");
        }

        plan.AddRange(options.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        List<Func<Measured>> rivals =
        [
            () => bench.Time([bench.Winnow, .. plan, "--store", size.Store]),
            () => bench.Time([bench.Winnow, .. plan]),
            () => bench.Time(bench.Winnow, "--version"),
        ];
        if (bench.Baseline is { } baseline)
        {
            rivals.Add(() => bench.Time([baseline, .. plan, "--store", size.BaselineStore]));
        }

        Measured[] runs = Workbench.Race(Rounds, [.. rivals]);
        Measured withHistory = runs[0];
        Measured withoutHistory = runs[1];
        Measured bareStart = runs[2];
        string[] besideBaseline = runs is [_, _, _, Measured old]
            ? [$"{old.Seconds:0.00} s", $"{withHistory.Seconds / old.Seconds:0.00}"]
            : [];
        Workbench.Row([
            $"{size.Tests:N0}",
            size.Agents,
            $"{size.Tests * Cycles:N0}",
            options is "" ? "none" : $"`{options}`",
            $"{withHistory.Seconds:0.00} s",
            $"{withHistory.Megabytes:0} MB",
            $"{withoutHistory.Seconds:0.00} s",
            $"{bareStart.Seconds:0.00} s",
            .. besideBaseline,
        ]);
    }

    private sealed record Size(int Tests, int Agents)
    {
        public string Store => $"{Tests}.db";

        public string BaselineStore => $"{Tests}-baseline.db";
    }
}
