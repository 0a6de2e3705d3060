using System.Xml.Linq;
using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts.Tools;

/// <summary>Maven, which always writes its reports into the checkout. To winnow, a test is a class.</summary>
internal sealed class MavenTool(Checkout checkout) : BareTool
{
    private const string ReportPrefix = "TEST-";
    private const string TestOpening = @"^\s*@Test\s[^{;]*\bvoid\s[^{;]*\{";
    private const string Failure = $""" if (true) throw new AssertionError("{Message}");""";

    /// <summary>Reports from before this time are those of earlier runs.</summary>
    private DateTime _began;

    public override string UsualCommand => File.Exists(checkout["mvnw"]) ? "./mvnw test" : "mvn test";

    public override Additions PrepareReport(string folder)
    {
        _began = DateTime.UtcNow;
        return new Additions();
    }

    public override IEnumerable<Row> Read(FinishedRun run) =>
        checkout.Files($"{ReportPrefix}*.xml").Where(file => File.GetLastWriteTimeUtc(file) > _began).SelectMany(Rows);

    public override IEnumerable<Edit> EditsThatFail(Row row) =>
        Edit.After(checkout.Files($"{row.Test.Split('.')[^1]}.java"), TestOpening, Failure);

    /// <summary>The file's name gives the class, where its content may have only display names.</summary>
    private static IEnumerable<Row> Rows(string report)
    {
        string outerClass = Path.GetFileNameWithoutExtension(report)[ReportPrefix.Length..].Split('$')[0];
        return XDocument.Load(report).All("testcase").Select(test => new Row(outerClass, test.JUnitVerdict()));
    }
}
