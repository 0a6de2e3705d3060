using System.Xml.Linq;
using Winnow.Model;
using Winnow.Results;
using Winnow.Runners.Shared;

namespace Winnow.Runners.GoogleTest;

/// <summary>GoogleTest's JUnit XML.</summary>
internal sealed class XmlFormat : IReportFormat
{
    public string Name => "xml";

    public IEnumerable<TestResult> Read(string file)
    {
        IEnumerable<Attempt> attempts = Report.Read(file, _ => { })?.Attempts ?? [];
        return attempts.Select(attempt => new TestResult(attempt.Test, attempt.Outcome, attempt.Duration));
    }

    public void Write(string file, IEnumerable<IGrouping<string, TestResult>> suites) =>
        JUnitMerge.Save(new XElement("testsuites", new XAttribute("name", "AllTests"), suites.Select(Suite)), file);

    public void Merge(List<List<string>> programs, string destination)
    {
        XElement whole = JUnitMerge.Join(programs[0]);
        foreach (XElement report in programs.Skip(1).Select(JUnitMerge.Join))
        {
            JUnitMerge.AddTime(whole, report);
            whole.Add(report.Elements("testsuite"));
        }

        JUnitMerge.Save(whole, destination);
    }

    private static XElement Suite(IGrouping<string, TestResult> suite) =>
        new("testsuite", new XAttribute("name", suite.Key), suite.Select(result => Case(suite.Key, result)));

    private static XElement Case(string suite, TestResult result) =>
        new(
            "testcase",
            new XAttribute("name", result.Test.Text[(suite.Length + 1)..]),
            new XAttribute("status", "run"),
            new XAttribute("time", result.Duration ?? 0),
            new XAttribute("classname", suite),
            result.Outcome == Outcome.Failed ? new XElement("failure") : null,
            result.Outcome == Outcome.Skipped ? new XElement("skipped") : null
        );
}
