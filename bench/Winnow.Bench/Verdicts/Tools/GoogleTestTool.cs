using System.Text.RegularExpressions;
using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts.Tools;

/// <summary>GoogleTest programs. Each writes a report of its own, whatever starts it.</summary>
internal sealed class GoogleTestTool(Checkout checkout) : BareTool
{
    public override string UsualCommand => CTestTool.BuildAndTest;

    public override Additions PrepareReport(string folder) => new() { Variable = ("GTEST_OUTPUT", $"xml:{folder}/") };

    /// <summary>A disabled test is in the report, but has no verdict.</summary>
    public override IEnumerable<Row> Read(FinishedRun run) =>
        run.JUnitCases()
            .Where(test => test.Text("status") != "notrun")
            .Select(test => new Row($"{test.Text("classname")}.{test.Text("name")}", test.JUnitVerdict()));

    public override IEnumerable<Edit> EditsThatFail(Row row)
    {
        // Instances and types are added around the names, as in Sizes/Parser.Reads/1 and Parser/0.Reads.
        Match id = Regex.Match(row.Test, @"(?<suite>[A-Za-z_]\w*)(/\d+)?\.(?<name>\w+)");
        string macro = $@"^\s*\w*TEST\w*\(\s*{id.Groups["suite"]},\s*{id.Groups["name"]}\s*\)\s*\{{";
        return Edit.After(checkout.Files("*.cc", "*.cpp", "*.cxx"), macro, $""" ADD_FAILURE() << "{Message}";""");
    }
}
