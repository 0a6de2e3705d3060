using Winnow.Model;

namespace Winnow.Tests.Results;

public sealed class ReportTimeTests : ReportReading
{
    /// <summary>A failed test in each format, with <c>@</c> for its time.</summary>
    public static TheoryData<string> Formats =>
        [
            "<testsuite time='@'><testcase name='t' time='@'><failure/></testcase></testsuite>",
            "<TestRun><UnitTestResult testName='t' outcome='Failed' duration='@'/></TestRun>",
            "<test-run><test-case name='t' result='Failed' duration='@'/></test-run>",
            "<assemblies><test name='t' result='Fail' time='@'/></assemblies>",
            "<robot><suite><test name='t'><status status='FAIL' elapsed='@'/></test></suite></robot>",
            "<robot><suite><test name='t'><status status='FAIL' endtime='@'/></test></suite></robot>",
            "<testng-results><class name='C'><test-method name='t' status='FAIL' duration-ms='@'/></class>"
                + "</testng-results>",
            """{"Action":"fail","Package":"p","Test":"T","Elapsed":@}""",
            """{"results": {"tests": [{"name": "t", "status": "failed", "duration": @, "start": @}]}}""",
            """{"testResults": [{"name": "f", "assertionResults": [{"status": "failed", "duration": @}]}]}""",
            """[{"uri": "f", "elements": [{"steps": [{"result": {"status": "failed", "duration": @}}]}]}]""",
            """{"generator": "", "suite": {"name": "s", "tests": [{"name": "t", "status": "FAIL","""
                + """ "elapsed_time": @}]}}""",
            "1..1\nnot ok 1 - t\n  ---\n  duration_ms: @\n  ...\n",
        ];

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_bad_time_costs_only_that_duration(string format)
    {
        foreach (string time in (string[])["7.5e20", "1e999", "-3", "\"soon\"", "true"])
        {
            Warnings.Clear();

            Attempt attempt = Assert.Single(Read(format.Replace("@", time)));

            Assert.Equal((Outcome.Failed, null), (attempt.Outcome, attempt.Duration));
            Assert.Matches(@"report:\d+: the time .* is no duration", Assert.Single(Warnings));
        }
    }

    [Fact]
    public void A_NaN_in_JSON_costs_only_that_duration()
    {
        const string Report = """{"results": {"tests": [{"name": "t", "status": "failed", "duration": NaN}]}}""";

        Assert.Equal("t Failed", Outcomes(Read(Report)));
        Assert.Contains("'NaN' is no duration", Assert.Single(Warnings));
    }

    /// <summary>In a sample, <c>[9</c> opens a suite of nine seconds, and <c>1</c> is a test of one.</summary>
    [Theory]
    [InlineData("[9 1 2 ]", "4 5")]
    [InlineData("[3.05 1 2 ]", "1 2")]
    [InlineData("[5 4 4 ]", "4 4")]
    [InlineData("[12 [9 1 ] [1 1 ] ]", "10 2")]
    [InlineData("[9 [9 [9 1 ] ] ]", "9")]
    [InlineData("[9 [9 1 ] [8 1 ] ]", "9 8")]
    [InlineData("[10 [9 skipped ] [1 1 ] ]", "0 1")]
    [InlineData("[10 [9 ] 1 ]", "1")]
    [InlineData("[9 1 skipped ]", "9 0")]
    [InlineData("[9 1 untimed ]", "1 8")]
    [InlineData("[9 1 flaky ]", "3 ? 4")]
    public void A_suites_own_time_is_shared_among_its_tests_once(string sample, string durations)
    {
        string xml = string.Concat(sample.Split(' ').Select(Element));

        IEnumerable<string> found = Read(xml).Select(attempt => attempt.Duration is { } time ? $"{time}" : "?");

        Assert.Equal(durations, string.Join(' ', found));
    }

    private static string Element(string word) =>
        word switch
        {
            "]" => "</testsuite>",
            ['[', .. string seconds] => $"<testsuite time='{seconds}'>",
            "skipped" => "<testcase name='t' time='0'><skipped/></testcase>",
            "untimed" => "<testcase name='t'/>",
            "flaky" => "<testcase name='t' time='2'><flakyFailure/></testcase>",
            _ => $"<testcase name='t' time='{word}'/>",
        };
}
