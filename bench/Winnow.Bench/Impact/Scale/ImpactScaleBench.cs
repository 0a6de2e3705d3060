using System.Text.Json.Nodes;
using Winnow.Bench.Verdicts;
using Winnow.History;
using Winnow.Impact.Map;

namespace Winnow.Bench.Impact.Scale;

/// <summary><c>plan --since</c> on a large project with a map, beside <c>plan</c> alone.</summary>
internal static class ImpactScaleBench
{
    private const int Cycles = 20;
    private const int Rounds = 3;
    private const double BytesInMegabyte = 1024 * 1024;
    private const string Store = "history.db";
    private const string TestList = "tests.txt";

    /// <summary>The test whose module's constant changes.</summary>
    private const int TestOfConstant = 90_000;

    /// <summary>The tests whose functions change.</summary>
    private static readonly int[] TestsOfFunctions = [20_001, 20_002, 45_007, 70_013];

    private static readonly string[] OptionSets =
    [
        "--budget 5%",
        "--since HEAD --budget 5%",
        "--since HEAD --affected",
    ];

    public static void Run(Workbench bench)
    {
        var project = new LargeProject(bench);
        project.Write();
        Commit(bench);
        bench.Write(TestList, string.Join('\n', project.TestIds));
        double megabytes = CreateStore(bench, project) / BytesInMegabyte;
        Array.ForEach(TestsOfFunctions, project.ChangeFunctionOf);
        project.ChangeConstantOf(TestOfConstant);

        Workbench.Heading("tests", "functions", "functions a test", "map");
        Workbench.Row(
            $"{LargeProject.Tests:N0}",
            $"{LargeProject.Functions:N0}",
            $"{project.FunctionsForEachTest:0}",
            $"{megabytes:0} MB"
        );

        string[] callers = [.. TestsOfFunctions.Append(TestOfConstant).Select(test => project.TestIds[test])];
        Measured[] runs = Workbench.Race(Rounds, [.. OptionSets.Select(options => Planning(bench, options))]);
        Workbench.Heading("options", "time", "peak memory", "tests selected", "callers of the change among them");
        foreach ((string options, Measured run) in OptionSets.Zip(runs))
        {
            string[] selected = [.. JsonNode.Parse(run.Output)!.Items("tests").Select(test => test.Text("id"))];
            Workbench.Row(
                $"`{options}`",
                $"{run.Seconds:0.00} s",
                $"{run.Megabytes:0} MB",
                $"{selected.Length:N0}",
                $"{callers.Count(selected.Contains)} of {callers.Length}"
            );
        }
    }

    private static Func<Measured> Planning(Workbench bench, string options) =>
        () =>
            bench.Time([bench.Winnow, "plan", "--json", "--tests", TestList, "--store", Store, .. options.Split(' ')]);

    private static void Commit(Workbench bench)
    {
        // The benchmark's own files lie beside the project's.
        bench.Write(".gitignore", "/*\n!/shop\n!/tests\n");
        string[] settings = ["user.name=bench", "user.email=bench@example.com", "commit.gpgSign=false", "gc.auto=0"];
        string[] git = ["git", .. settings.SelectMany(setting => new[] { "-c", setting })];
        bench.Time([.. git, "init", "--quiet"]);
        bench.Time([.. git, "add", "shop", "tests"]);
        bench.Time([.. git, "commit", "--quiet", "--message", "Generate the project"]);
    }

    /// <summary>Gives the size of the map in bytes.</summary>
    private static int CreateStore(Workbench bench, LargeProject project)
    {
        ImpactMap map = project.Map();
        using HistoryStore store = HistoryStore.Create(bench[Store]);
        store.Write(writer => writer.Import(Synthetic.History(project.TestIds, Cycles)));
        store.Write(writer => writer.AddMap(map));
        Checkpoints.Refresh(store);
        return MapWriter.ToBytes(map).Length;
    }
}
