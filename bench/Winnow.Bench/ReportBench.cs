using Winnow.History;

namespace Winnow.Bench;

/// <summary><c>report</c> on generated histories, beside a plain export of the same store.</summary>
internal static class ReportBench
{
    private const double BytesInMegabyte = 1e6;

    public static void Run(Workbench bench)
    {
        Workbench.Heading("tests", "cycles", "time", "peak memory", "page", "`history export`");
        Measure(bench, tests: 5_000, cycles: 100);
        Measure(bench, tests: 100_000, cycles: 20);
    }

    private static void Measure(Workbench bench, int tests, int cycles)
    {
        string store = $"{tests}.db";
        CreateStore(bench[store], tests, cycles);

        Measured report = bench.Time(bench.Winnow, "report", "--out", "page.html", "--store", store);
        Measured export = bench.Time(bench.Winnow, "history", "export", "--out", "all.csv", "--store", store);
        double pageMegabytes = new FileInfo(bench["page.html"]).Length / BytesInMegabyte;
        Workbench.Row(
            $"{tests:N0}",
            cycles,
            $"{report.Seconds:0.0} s",
            $"{report.Megabytes:0} MB",
            $"{pageMegabytes:0.0} MB",
            $"{export.Seconds:0.0} s"
        );
    }

    private static void CreateStore(string path, int tests, int cycles)
    {
        IEnumerable<CycleResults> history = Synthetic.History(Synthetic.Tests(tests), cycles);
        using HistoryStore store = HistoryStore.Create(path);
        store.Write(writer => writer.Import(history));
        Checkpoints.Refresh(store);
    }
}
