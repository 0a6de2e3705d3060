using System.Xml.Linq;
using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts.Tools;

/// <summary>CTest, on a build tree that is configured already.</summary>
internal sealed class CTestTool(Checkout checkout) : BareTool
{
    public const string BuildAndTest = "cmake --build build && ctest --test-dir build";

    public override string UsualCommand => BuildAndTest;

    public override Additions PrepareReport(string folder) => new("--output-junit", $"{folder}/report.xml");

    public override IEnumerable<Row> Read(FinishedRun run) =>
        run.JUnitCases().Select(test => new Row(test.Text("name"), VerdictOf(test)));

    /// <summary>A test may be any program, so the build tree is told to expect the opposite of it.</summary>
    public override IEnumerable<Edit> EditsThatFail(Row row) =>
        checkout
            .Files("CTestTestfile.cmake")
            .Where(file => File.ReadAllText(file).Contains(row.Test, StringComparison.Ordinal))
            .Select(file => new Edit(
                file,
                (int)new FileInfo(file).Length,
                $"\nset_tests_properties([==[{row.Test}]==] PROPERTIES WILL_FAIL TRUE)\n"
            ));

    /// <summary>CTest fails a test that it could not start, though its report says that it skipped it.</summary>
    private static Verdict VerdictOf(XElement test)
    {
        if (test.Text("status") == "disabled")
        {
            return Verdict.Skipped;
        }

        if (test.Element("skipped")?.Text("message") is not { } reason)
        {
            return test.JUnitVerdict();
        }

        return reason.StartsWith("SKIP_", StringComparison.Ordinal) ? Verdict.Skipped : Verdict.Failed;
    }
}
