using System.Xml.Linq;
using Winnow.Model;

namespace Winnow.Tests.Runners.Pytest;

/// <summary>pytest's own reports, on a suite that covers all its code only when both its tests run.</summary>
public sealed class PytestReportTests : IAsyncDisposable
{
    private const string Open = "test_open.py::test";
    private const string Shut = "test_shut.py::test";

    /// <summary>Names no source, so that winnow's own plugin could be measured too.</summary>
    private const string Settings = "[run]\nomit = */dist-packages/*, */site-packages/*\n";

    private const string FailsOnce = """
        import os, valve

        def test(record_property):
            record_property('side', 'shut')
            valve.shut()
            first = not os.path.exists('tried')
            open('tried', 'w').close()
            assert not first
        """;

    private readonly PytestProject _project = new();

    public PytestReportTests()
    {
        Needs.Pytest("pytest_cov");
        Box.Write(".coveragerc", Settings);
        Box.Write("valve.py", "def open():\n    return 1\ndef shut():\n    return 0\n");
        Box.Write("test_open.py", "import valve\ndef test():\n    valve.open()\n");
        Box.Write("test_shut.py", FailsOnce);
    }

    private Sandbox Box => _project.Box;

    public ValueTask DisposeAsync() => _project.DisposeAsync();

    [Fact]
    public async Task Reports_cover_every_agent_and_the_last_attempt()
    {
        await _project.ListAsync(agents: 2, "--junitxml=r.xml", "--cov", "--cov-report=xml", "--cov-fail-under=100");

        await RunOnTwoAgentsWithARetryAsync();

        XElement suite = XDocument.Load(Box["r.xml"]).Root!.Element("testsuite")!;
        Assert.Equal(["test_open", "test_shut"], Values(suite, "testcase", "classname"));
        Assert.Equal(["side"], Values(suite, "property", "name"));
        Assert.Empty(suite.Descendants("failure"));
        Assert.Equal("2", suite.Attribute("tests")!.Value);
        XElement coverage = XDocument.Load(Box["coverage.xml"]).Root!;
        Assert.Equal(["test_open.py", "test_shut.py", "valve.py"], Values(coverage, "class", "filename"));
        RequireFullCoverage();
        Assert.Empty(_project.Notices);
    }

    [Theory]
    [InlineData("")]
    [InlineData("parallel = true")]
    public async Task Coverage_run_measures_every_process(string settings)
    {
        Box.Write(".coveragerc", Settings + settings);
        _project.Command = ["-m", "coverage", "run", "-m", "pytest"];
        await _project.ListAsync(agents: 2);

        await RunOnTwoAgentsWithARetryAsync();

        if (settings.Length > 0)
        {
            Box.Program(Needs.Pytest(), "-m", "coverage", "combine").Expect(0);
        }

        RequireFullCoverage();
    }

    [Fact]
    public async Task A_threshold_holds_when_every_test_has_run_and_is_off_when_not()
    {
        Box.Write("tried", "");
        Box.Write("valve.py", File.ReadAllText(Box["valve.py"]) + "def unused():\n    return 2\n");
        Box.Write(".coveragerc", "[report]\nfail_under = 100");

        await _project.ListAsync(agents: 2, "--cov=valve", "--log-file=log");
        await _project.RunAsync([Open], agent: 0);
        await _project.RunAsync([Shut], agent: 1);
        RunnerException error = await Assert.ThrowsAsync<RunnerException>(_project.FinishAsync);
        Assert.Contains("83.33%", error.Output);
        Assert.Contains("--log-file", Assert.Single(_project.Notices));

        await _project.ListAsync(agents: 1, "--cov=valve");
        await _project.RunAsync([Open]);
        await _project.FinishAsync();
        Assert.Contains("threshold is not checked", _project.Notices[^1]);
    }

    [Fact]
    public async Task The_report_keeps_what_ran_before_a_crash_and_names_the_test_that_crashed()
    {
        Box.Write("test_shut.py", "import os\ndef test(): os._exit(1)");

        await Assert.ThrowsAsync<RunnerException>(() => _project.RunAllAsync("--junitxml=out/r.xml"));
        await _project.FinishAsync();

        XElement report = XDocument.Load(Box["out/r.xml"]).Root!;
        Assert.Equal(["test_open", "test_shut"], Values(report, "testcase", "classname"));
        Assert.Equal(["1"], Values(report, "testsuite", "errors"));
    }

    private static IEnumerable<string> Values(XElement root, string element, string attribute) =>
        root.Descendants(element).Select(found => found.Attribute(attribute)!.Value);

    private async Task RunOnTwoAgentsWithARetryAsync()
    {
        await _project.RunAsync([Open], agent: 0);
        await _project.RunAsync([Shut], agent: 1);
        await _project.RunAsync([Shut], agent: 1, fresh: true);
        await _project.FinishAsync();
    }

    private void RequireFullCoverage() =>
        Box.Program(Needs.Pytest(), "-m", "coverage", "report", "--fail-under=100").Expect(0);
}
