using System.Xml.Linq;
using Winnow.Model;
using Winnow.Results;

namespace Winnow.Tests.Reporting;

public sealed class RunFileTests : IDisposable
{
    private const string Hostile = "<b>[x](y) | *z*";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_junit_report_accounts_for_every_test_and_attempt()
    {
        RunMixedSuite("--junit", "out/r.xml");

        IEnumerable<Attempt> attempts = Report.Read(_box["out/r.xml"], Assert.Fail)!.Attempts;
        IEnumerable<string> outcomes = attempts
            .GroupBy(attempt => attempt.Test, attempt => attempt.Outcome)
            .Select(test => $"{test.Key} {string.Join(' ', test)}")
            .Order(StringComparer.Ordinal);
        Assert.Equal(
            [$"{Hostile} Failed Failed", "N.C.flaky(1.5) Failed Passed", "a.a Passed", "t/a.py::long Skipped"],
            outcomes
        );
    }

    [Fact]
    public void The_summary_adds_the_run_to_the_jobs_page_with_names_and_output_as_text()
    {
        string jobPage = _box.Write("step.md", "earlier\n");
        _box.Variables["GITHUB_STEP_SUMMARY"] = jobPage;

        RunMixedSuite("--summary", jobPage);

        string summary = File.ReadAllText(jobPage);
        Assert.StartsWith("earlier\n## Failed: ran 3 of 4 tests", summary);
        Assert.Contains("<code>&lt;b&gt;[x](y) | *z*</code></summary><pre>red&#10;&#10;# &lt;/pre&gt;", summary);
        Assert.Contains("Left out: 1</summary><pre>t/a.py::long", summary);
    }

    [Fact]
    public void A_run_that_cannot_list_replaces_the_last_ones_files_with_an_error()
    {
        _box.Lab(["a"], "true");
        _box.Winnow("run", "--junit", "r.xml", "--summary", "s.md").Expect(0);
        File.Delete(_box["tests.txt"]);

        _box.Winnow("run", "--junit", "r.xml", "--summary", "s.md").Expect(3);

        XElement onlyCase = Assert.Single(XDocument.Load(_box["r.xml"]).Descendants("testcase"));
        Assert.Contains("the list command failed", onlyCase.Element("error")!.Value);
        Assert.StartsWith("## Incomplete", _box.Lines("s.md")[0]);
    }

    /// <summary>Runs four tests: one fails, one is flaky, one is too long for the budget, and one passes.</summary>
    private void RunMixedSuite(params string[] options)
    {
        const string Script = """
            case $1 in
              \<*) printf '\033[31mred\033[0m\n\n# </pre>\0'; exit 1;;
              N*) ! mkdir once;;
            esac
            """;
        _box.Lab([Hostile, "N.C.flaky(1.5)", "t/a.py::long", "a.a"], Script, "agents = 2");
        _box.Remember(
            "1",
            [
                ("t/a.py::long", "passed", 9000),
                (Hostile, "passed", 1),
                ("a.a", "passed", 1),
                ("N.C.flaky(1.5)", "passed", 1),
            ]
        );
        _box.Winnow(["run", "--budget", "1m", "--retries", "1", .. options]).Expect(1);
    }
}
