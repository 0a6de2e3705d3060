using System.Xml;
using System.Xml.Linq;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Maven;

/// <summary>
/// Reads the XML reports of one start of Maven. A report's file is named after its class even where the console and
/// the report's own attributes give display names.
/// </summary>
internal sealed class SurefireReports(MavenSuite suite)
{
    private const string Prefix = "TEST-";
    private const string Extension = ".xml";

    private static readonly XmlReaderSettings Lenient = new() { CheckCharacters = false, CloseInput = true };

    /// <summary>Reports from before this are those of an earlier start.</summary>
    private readonly DateTime _began = DateTime.UtcNow;

    private readonly string[] _folders = [.. suite.Modules.SelectMany(module => module.ReportsFolders).Distinct()];

    /// <summary>The result of each class in the reports so far.</summary>
    /// <param name="of">Where given, only this class's reports are read.</param>
    /// <exception cref="XmlException">A report is cut short.</exception>
    public List<TestResult> Read(TestId? of = null)
    {
        IEnumerable<FileInfo> files = _folders
            .Where(Directory.Exists)
            .SelectMany(folder => new DirectoryInfo(folder).GetFiles($"{Prefix}{of}*{Extension}"))
            .Where(file => file.LastWriteTimeUtc >= _began && (of is null || ClassOf(file) == of));
        return [.. files.SelectMany(Rows).GroupBy(row => row.Test, (_, rows) => Join([.. rows]))];
    }

    /// <summary>A suffix of the user's follows a dash.</summary>
    private static TestId ClassOf(FileInfo report) =>
        MavenSuite.IdOf(report.Name[Prefix.Length..^Extension.Length].Split('-')[0]);

    private static double? SecondsIn(string? time) => Numbers.TryParse(time ?? "", out double seconds) ? seconds : null;

    /// <summary>A test that passed in one of Surefire's reruns has flaky failures and no failure.</summary>
    private static TestResult RowOf(TestId test, XElement testCase)
    {
        double? seconds = SecondsIn(testCase.Attribute("time")?.Value);
        string?[] printed = [testCase.Element("system-out")?.Value, testCase.Element("system-err")?.Value];
        if ((testCase.Element("failure") ?? testCase.Element("error")) is { } failure)
        {
            string? reason = failure.Value.Length > 0 ? failure.Value : failure.Attribute("message")?.Value;
            string output = OutputTail.Of([.. printed, testCase.Attribute("name")?.Value, reason]);
            return new TestResult(test, Outcome.Failed, seconds) { Output = output };
        }

        Outcome outcome = testCase.Element("skipped") is null ? Outcome.Passed : Outcome.Skipped;
        int reruns = testCase.Elements().Count(child => child.Name.LocalName is "flakyFailure" or "flakyError");
        return new TestResult(test, outcome, seconds) { Reruns = reruns, Printed = OutputTail.Of(printed) };
    }

    private static TestResult Join(TestResult[] rows)
    {
        Outcome[] worstFirst = [Outcome.Failed, Outcome.Passed, Outcome.Skipped];
        Outcome outcome = worstFirst.First(worst => Array.Exists(rows, row => row.Outcome == worst));

        // The time of a report includes the set-up of its class, and that of its nested classes.
        double seconds = Math.Max(rows.Sum(row => row.Duration ?? 0), rows.Max(row => row.SetUp));
        return new TestResult(rows[0].Test, outcome, seconds)
        {
            Output = OutputTail.Of([.. rows.Select(row => row.Output)]),
            Printed = OutputTail.Of([.. rows.Select(row => row.Printed)]),
            Rows = rows.Sum(row => row.Rows),
            Reruns = outcome == Outcome.Failed ? 0 : rows.Max(row => row.Reruns),
        };
    }

    /// <summary>A row for each test, and one for the report's own class with the report's time as its set-up.</summary>
    private IEnumerable<TestResult> Rows(FileInfo report)
    {
        TestId own = ClassOf(report);
        using var xml = XmlReader.Create(report.OpenRead(), Lenient);
        xml.MoveToContent();
        if (suite.Contains(own))
        {
            yield return new TestResult(own, Outcome.Skipped, 0) { SetUp = SecondsIn(xml["time"]) ?? 0, Rows = 0 };
        }

        while (!xml.EOF)
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "testcase" })
            {
                var testCase = (XElement)XNode.ReadFrom(xml);
                yield return RowOf(OwnerOf(testCase, own), testCase);
            }
            else
            {
                xml.Read();
            }
        }
    }

    /// <summary>TestNG has one report for all classes, and tests that run side by side get into each other's.</summary>
    private TestId OwnerOf(XElement testCase, TestId reportsClass)
    {
        if (suite.ClassesOf(reportsClass).Exists(found => found.IsSuite))
        {
            return reportsClass;
        }

        string name = testCase.Attribute("classname")?.Value ?? "";
        TestId named = MavenSuite.IdOf(name.Split('(')[0]);
        if (suite.Contains(named))
        {
            return named;
        }

        return suite.Contains(reportsClass) ? reportsClass : suite.Displaying(name, suite.Tests) ?? reportsClass;
    }
}
