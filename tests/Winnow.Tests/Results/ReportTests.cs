using System.Text;
using Winnow.Model;
using Winnow.Results;

namespace Winnow.Tests.Results;

/// <summary>JUnit, TRX, NUnit and xUnit XML. Each sample holds the same three results.</summary>
public sealed class ReportTests : IDisposable
{
    private const string JUnit = """
        <testsuites><testsuite name="s" hostname="rig" timestamp="2026-01-02T03:04:05" tests="99">
          <testcase classname="C" name="pässes" time="1.5"/>
          <testsuite name="inner">
            <testcase classname="C" name="fails" time="0,25"><failure>x</failure></testcase>
          </testsuite>
          <testcase classname="C" name="skips" status="notrun"/>
        </testsuite></testsuites>
        """;

    private const string Trx = """
        <TestRun xmlns="http://microsoft.com/schemas/VisualStudio/TeamTest/2010"><Results>
          <UnitTestResult testId="1" testName="Nice name" outcome="Passed" duration="00:00:01.5"/>
          <UnitTestResult testId="2" testName="fails" outcome="Failed" duration="00:00:09"><InnerResults>
            <UnitTestResult testId="2" testName="fails (1)" outcome="Timeout" duration="00:00:00.25"/>
          </InnerResults></UnitTestResult>
          <UnitTestResult testId="3" testName="skips" outcome="NotExecuted"/>
        </Results><TestDefinitions>
          <UnitTest id="1"><TestMethod className="C, Assembly, Version=1.0" name="pässes"/></UnitTest>
          <UnitTest id="2"><TestMethod className="C" name="fails"/></UnitTest>
          <UnitTest id="3"><TestMethod className="C" name="C.skips"/></UnitTest>
        </TestDefinitions></TestRun>
        """;

    private const string NUnit3 = """
        <test-run><test-suite>
          <test-case name="pässes" fullname="C.pässes" result="Passed" duration="1.5"/>
          <test-case name="fails" fullname="C.fails" result="Failed" label="Error" duration="0.25"/>
          <test-case name="skips" fullname="C.skips" result="Inconclusive"/>
        </test-suite></test-run>
        """;

    private const string NUnit2 = """
        <test-results><test-suite><results>
          <test-case name="C.pässes" executed="True" success="True" time="1.5"/>
          <test-case name="C.fails" executed="True" success="False" time="0.25"/>
          <test-case name="C.skips" executed="False"/>
        </results></test-suite></test-results>
        """;

    private const string XUnit = """
        <assemblies><assembly><collection>
          <test name="Nice name" type="C" method="pässes" result="Pass" time="1.5"/>
          <test name="C.fails(x: 1)" type="C" method="fails" result="Fail" time="0.25"/>
          <test name="C.skips" result="Skip"/>
        </collection></assembly></assemblies>
        """;

    private readonly Sandbox _box = new();

    public static TheoryData<string> Formats => ["junit", "trx", "nunit3", "nunit2", "xunit"];

    public void Dispose() => _box.Dispose();

    [Theory]
    [MemberData(nameof(Formats))]
    public void Every_format_is_told_by_its_content_in_any_encoding(string format)
    {
        string content = "\n<?xml version=\"1.0\" encoding=\"utf-8\"?>" + Sample(format);
        Encoding[] encodings =
        [
            new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
            Encoding.UTF8,
            Encoding.Unicode,
            new UnicodeEncoding(bigEndian: true, byteOrderMark: false),
        ];
        (string, Outcome, double?)[] expected =
        [
            ("C.pässes", Outcome.Passed, 1.5),
            ("C.fails", Outcome.Failed, 0.25),
            ("C.skips", Outcome.Skipped, null),
        ];

        foreach (Encoding encoding in encodings)
        {
            File.WriteAllText(_box["report.txt"], content, encoding);
            List<Attempt> attempts = Report.Read(_box["report.txt"], Assert.Fail)!.Attempts;
            Assert.Equal(expected, attempts.Select(attempt => (attempt.Test.Text, attempt.Outcome, attempt.Duration)));
        }
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_report_cut_anywhere_is_refused_with_its_line(string format)
    {
        string whole = Sample(format);
        for (int length = 0; length < whole.Length; length += 7)
        {
            InputException error = Assert.Throws<InputException>(() => Read(whole[..length]));
            Assert.Matches(@"report\.xml:\d+: ", error.Message);
        }
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void Damage_gives_an_answer_or_a_clear_error(string format) =>
        Laws.SurvivesDamage(Sample(format), path => Report.Read(path, _ => { }));

    [Fact]
    public void A_suite_gives_its_cases_their_host_and_time()
    {
        Attempt nested = Read(JUnit)[1];

        Assert.Equal("rig", nested.Agent);
        Assert.Equal(new DateTimeOffset(2026, 1, 2, 3, 4, 5, TimeSpan.Zero), nested.Time);
    }

    [Theory]
    [InlineData("""<testcase name="t"><flakyFailure/><flakyError/></testcase>""", 3, "Flaky")]
    [InlineData("""<testcase name="t"><failure/><rerunFailure/></testcase>""", 2, "Failed")]
    [InlineData("""<testcase name="t"><failure/></testcase><testcase name="t"/>""", 2, "Failed")]
    [InlineData(
        """<testcase name="t"><failure/></testcase><testcase name="t"><flakyFailure/></testcase>""",
        3,
        "Failed"
    )]
    [InlineData("""<testcase name="t"><error/><skipped/></testcase>""", 1, "Failed")]
    public void Only_a_marked_retry_makes_a_failure_flaky(string cases, int rows, string verdict)
    {
        List<Attempt> attempts = Read($"<testsuite>{cases}</testsuite>");
        Tally tally = default;
        foreach (Attempt attempt in attempts)
        {
            tally.Add(attempt);
        }

        Assert.Equal(rows, attempts.Count);
        Assert.Equal(verdict, tally.Verdict.ToString());
    }

    [Theory]
    [InlineData("2.5", 1.078)]
    [InlineData("1,100.5", 1078)]
    public void The_suites_time_settles_an_ambiguous_comma(string suiteTime, double seconds)
    {
        string xml = $"""<testsuite time="{suiteTime}"><testcase name="t" time="1,078"/></testsuite>""";

        Assert.Equal(seconds, Read(xml)[0].Duration);
    }

    [Fact]
    public void An_external_entity_is_never_read()
    {
        string secret = new Uri(_box.Write("secret.txt", "hidden")).AbsoluteUri;
        string doctype = $"""<!DOCTYPE t [<!ENTITY x SYSTEM "{secret}">]>""";
        string xml = $"""{doctype}<testsuite><testcase name="t">&x;</testcase></testsuite>""";

        InputException error = Assert.Throws<InputException>(() => Read(xml));

        Assert.Contains("undeclared entity", error.Message);
    }

    [Fact]
    public void An_external_DTD_is_ignored()
    {
        string secret = new Uri(_box.Write("secret.txt", "hidden")).AbsoluteUri;

        Assert.Single(Read($"""<!DOCTYPE t SYSTEM "{secret}"><testsuite><testcase name="t"/></testsuite>"""));
    }

    [Fact]
    public void Terminal_codes_in_captured_output_do_not_spoil_a_report() =>
        Assert.Single(Read("<testsuite><testcase name='t'><failure>\e[31m&#x1B;</failure></testcase></testsuite>"));

    [Fact]
    public void An_unknown_outcome_is_not_taken_for_a_pass()
    {
        string misspelt = NUnit3.Replace("Passed", "Pased");

        InputException error = Assert.Throws<InputException>(() => Read(misspelt));

        Assert.Contains("report.xml:2: result='Pased'", error.Message);
    }

    [Theory]
    [InlineData("t.test_a.C.D", "m[x::y/z.py]", "t/test_a.py::C::D::m[x::y/z.py]")]
    [InlineData("test_a", "test_b", "test_a.py::test_b")]
    public void Pytest_cases_get_their_node_ids(string className, string name, string id)
    {
        string xml = $"""<testsuite name="pytest"><testcase classname="{className}" name="{name}"/></testsuite>""";

        TestId test = Read(xml)[0].Test;

        Assert.Equal(id, test.Text);
        Assert.Equal($"{className}.{name}", test.HistoryKey);
    }

    private static string Sample(string format) =>
        format switch
        {
            "junit" => JUnit,
            "trx" => Trx,
            "nunit3" => NUnit3,
            "nunit2" => NUnit2,
            _ => XUnit,
        };

    private List<Attempt> Read(string xml) => Report.Read(_box.Write("report.xml", xml), Assert.Fail)!.Attempts;
}
