using System.Diagnostics;
using System.Xml.Linq;

namespace Winnow.Bench;

/// <summary><c>record</c> of one JUnit report, beside only loading that report with <see cref="XDocument"/> in a warm process.</summary>
internal static class RecordBench
{
    public static void Run(Workbench bench)
    {
        Workbench.Heading("results", "store", "time", "results a second", "peak memory", "XDocument.Load alone");
        foreach (int count in new[] { 100_000, 1_000_000 })
        {
            IEnumerable<string> cases = Synthetic
                .Tests(count)
                .Select(
                    (test, i) =>
                        $"<testcase classname=\"{test[..test.LastIndexOf('.')]}\" name=\"{test[(test.LastIndexOf('.') + 1)..]}\" time=\"0.{i % 997}\">{(i % 100 == 0 ? "<failure>no</failure>" : "")}</testcase>"
                );
            File.WriteAllLines(bench["report.xml"], ["<testsuite>", .. cases, "</testsuite>"]);
            int round = 0;
            Measured Record(string cycle) =>
                bench.Time(bench.Winnow, "record", "report.xml", "--store", $"{count}-{round}.db", "--cycle", cycle);
            Measured[] runs = Workbench.Race(
                3,
                () => Record($"first of {++round}"),
                () => Record("second"),
                () =>
                {
                    long began = Stopwatch.GetTimestamp();
                    XDocument.Load(bench["report.xml"]);
                    return new Measured(Stopwatch.GetElapsedTime(began).TotalSeconds, 0, "");
                }
            );
            foreach ((string store, Measured run) in new[] { ("empty", runs[0]), ("knows the tests", runs[1]) })
            {
                Workbench.Row(
                    $"{count:N0}",
                    store,
                    $"{run.Seconds:0.00} s",
                    $"{Math.Round(count / run.Seconds / 1000) * 1000:N0}",
                    $"{run.Megabytes:0} MB",
                    $"{runs[2].Seconds:0.00} s"
                );
            }
        }
    }
}
