using System.Xml.Linq;

namespace Winnow.Runners.Dotnet.Reports;

/// <summary>Joins TRX reports. Where two have a test, the later one's results stand.</summary>
internal static class TrxMerge
{
    private static readonly XNamespace Trx = "http://microsoft.com/schemas/VisualStudio/TeamTest/2010";

    public static void Add(XElement report, XElement later)
    {
        HashSet<string?> repeated = [.. Items(later, "Results").Select(result => (string?)result.Attribute("testId"))];
        Replace("Results", "testId");
        Replace("TestEntries", "testId");
        Replace("TestDefinitions", "id");
        report
            .Element(Trx + "Times")
            ?.SetAttributeValue("finish", later.Element(Trx + "Times")?.Attribute("finish")?.Value);
        Recount(report);

        void Replace(string section, string key)
        {
            Items(report, section).Where(item => repeated.Contains((string?)item.Attribute(key))).Remove();
            if (report.Element(Trx + section) is null)
            {
                report.Add(new XElement(Trx + section));
            }

            report.Element(Trx + section)!.Add(Items(later, section));
        }
    }

    private static IEnumerable<XElement> Items(XElement report, string section) =>
        report.Elements(Trx + section).Elements();

    private static void Recount(XElement report)
    {
        string?[] outcomes = [.. Items(report, "Results").Select(result => (string?)result.Attribute("outcome"))];
        int passed = outcomes.Count(outcome => outcome == "Passed");
        int skipped = outcomes.Count(outcome => outcome is "NotExecuted" or "Inconclusive");
        int failed = outcomes.Length - passed - skipped;
        XElement? summary = report.Element(Trx + "ResultSummary");
        summary?.SetAttributeValue("outcome", failed > 0 ? "Failed" : "Completed");
        XElement? counters = summary?.Element(Trx + "Counters");
        counters?.SetAttributeValue("total", outcomes.Length);
        counters?.SetAttributeValue("executed", passed + failed);
        counters?.SetAttributeValue("passed", passed);
        counters?.SetAttributeValue("failed", failed);
        counters?.SetAttributeValue("notExecuted", skipped);
    }
}
