using System.Text.Json.Nodes;
using System.Xml.Linq;
using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts;

/// <summary>Short ways into XML and JSON reports. What is absent is empty.</summary>
internal static class ReportParts
{
    /// <summary>The elements of a name, in any namespace and at any depth.</summary>
    public static IEnumerable<XElement> All(this XContainer parent, string name) =>
        parent.Descendants().Where(element => element.Name.LocalName == name);

    public static string Text(this XElement element, string attribute) => element.Attribute(attribute)?.Value ?? "";

    public static string Text(this JsonNode node, string field) => node[field]?.ToString() ?? "";

    public static IEnumerable<JsonNode> Items(this JsonNode node, string field) =>
        node[field]?.AsArray().OfType<JsonNode>() ?? [];

    /// <summary>The cases of the JUnit reports that a run left in its folder.</summary>
    public static IEnumerable<XElement> JUnitCases(this FinishedRun run) =>
        Directory.GetFiles(run.Folder, "*.xml").SelectMany(file => XDocument.Load(file).All("testcase"));

    public static Verdict JUnitVerdict(this XElement testCase)
    {
        if (testCase.Element("failure") is not null || testCase.Element("error") is not null)
        {
            return Verdict.Failed;
        }

        return testCase.Element("skipped") is null ? Verdict.Passed : Verdict.Skipped;
    }
}
