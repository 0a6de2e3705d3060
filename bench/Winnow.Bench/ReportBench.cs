using Winnow.History;

namespace Winnow.Bench;

/// <summary><c>report</c> on generated histories, beside a plain export of the same store.</summary>
internal static class ReportBench
{
    public static void Run(Workbench bench)
    {
        Workbench.Heading("tests", "cycles", "time", "peak memory", "page", "`history export`");
        foreach ((int count, int cycles) in new[] { (5_000, 100), (100_000, 20) })
        {
            string[] store = ["--store", $"{count}.db"];
            using (HistoryStore history = HistoryStore.Create(bench[store[1]]))
            {
                history.Write(writer => writer.Import(Synthetic.History(Synthetic.Tests(count), cycles)));
                Checkpoints.Refresh(history);
            }

            Measured[] runs = Workbench.Race(
                1,
                () => bench.Time([bench.Winnow, "report", "--out", "page.html", .. store]),
                () => bench.Time([bench.Winnow, "history", "export", "--out", "all.csv", .. store])
            );
            Workbench.Row(
                $"{count:N0}",
                cycles,
                $"{runs[0].Seconds:0.0} s",
                $"{runs[0].Megabytes:0} MB",
                $"{new FileInfo(bench["page.html"]).Length / 1e6:0.0} MB",
                $"{runs[1].Seconds:0.0} s"
            );
        }
    }
}
