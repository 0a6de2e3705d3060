using System.Diagnostics;
using System.Xml.Linq;

namespace Winnow.Bench;

/// <summary>
/// <c>record</c> of one JUnit report, beside only loading that report with <see cref="XDocument"/> in a warm process.
/// </summary>
internal static class RecordBench
{
    private const string ReportFile = "report.xml";
    private const int Rounds = 3;

    /// <summary>One test in this many fails.</summary>
    private const int FailureInterval = 100;

    /// <summary>The tests' times repeat after this many.</summary>
    private const int TimePeriod = 997;

    private static readonly int[] Sizes = [100_000, 1_000_000];

    public static void Run(Workbench bench)
    {
        Workbench.Heading("results", "store", "time", "results a second", "peak memory", "XDocument.Load alone");
        foreach (int count in Sizes)
        {
            IEnumerable<string> cases = Synthetic.Tests(count).Select(TestCase);
            File.WriteAllLines(bench[ReportFile], ["<testsuite>", .. cases, "</testsuite>"]);
            Measure(bench, count);
        }
    }

    private static string TestCase(string test, int number)
    {
        int lastDot = test.LastIndexOf('.');
        string names = $"classname=\"{test[..lastDot]}\" name=\"{test[(lastDot + 1)..]}\"";
        string failure = number % FailureInterval == 0 ? "<failure>no</failure>" : "";
        return $"<testcase {names} time=\"0.{number % TimePeriod}\">{failure}</testcase>";
    }

    /// <summary>Each round records the report in a new store, and then again in the same one.</summary>
    private static void Measure(Workbench bench, int count)
    {
        int round = 0;
        Measured Record(string cycle) =>
            bench.Time(bench.Winnow, "record", ReportFile, "--store", $"{count}-{round}.db", "--cycle", cycle);

        Measured RecordInNewStore()
        {
            round++;
            return Record($"first of {round}");
        }

        Measured[] runs = Workbench.Race(Rounds, RecordInNewStore, () => Record("second"), () => LoadOnly(bench));
        PrintRow(count, "empty", record: runs[0], load: runs[2]);
        PrintRow(count, "knows the tests", record: runs[1], load: runs[2]);
    }

    private static Measured LoadOnly(Workbench bench)
    {
        long began = Stopwatch.GetTimestamp();
        XDocument.Load(bench[ReportFile]);
        return new Measured(Stopwatch.GetElapsedTime(began).TotalSeconds, Megabytes: 0, Output: "");
    }

    private static void PrintRow(int count, string store, Measured record, Measured load)
    {
        double thousandsPerSecond = Math.Round(count / record.Seconds / 1000);
        Workbench.Row(
            $"{count:N0}",
            store,
            $"{record.Seconds:0.00} s",
            $"{thousandsPerSecond * 1000:N0}",
            $"{record.Megabytes:0} MB",
            $"{load.Seconds:0.00} s"
        );
    }
}
