using System.Xml.Linq;
using Winnow.Results;
using Winnow.Text;

namespace Winnow.Tests.Reporting;

public sealed class RunFileTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_junit_report_and_the_summary_account_for_every_test_and_keep_names_as_text()
    {
        const string Hostile = "<b>[x](y) | *z*";
        _box.Lab(
            [Hostile, "N.C.flaky(1.5)", "t/a.py::long", "a.a"],
            """case $1 in \<*) printf '\033[31mred\033[0m\n\n# </pre>\0'; exit 1;; N*) ! mkdir once;; esac""",
            "agents = 2"
        );
        _box.Remember(
            "1",
            [
                ("t/a.py::long", "passed", 9000),
                (Hostile, "passed", 1),
                ("a.a", "passed", 1),
                ("N.C.flaky(1.5)", "passed", 1),
            ]
        );
        _box.Variables["GITHUB_STEP_SUMMARY"] = _box.Write("step.md", "earlier\n");
        _box.Winnow("run", "--budget", "1m", "--retries", "1", "--junit", "out/r.xml", "--summary", _box["step.md"])
            .Expect(1);

        Assert.Equal(
            [$"{Hostile} Failed Failed", "N.C.flaky(1.5) Failed Passed", "a.a Passed", "t/a.py::long Skipped"],
            Report
                .Read(_box["out/r.xml"], Assert.Fail)!
                .Attempts.GroupBy(attempt => attempt.Test)
                .Select(test => $"{test.Key} {string.Join(' ', test.Select(attempt => attempt.Outcome))}")
                .Order(StringComparer.Ordinal)
        );
        string summary = File.ReadAllText(_box["step.md"]);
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
        Assert.Contains(
            "the list command failed",
            XDocument.Load(_box["r.xml"]).Descendants("testcase").Single().Element("error")!.Value
        );
        Assert.StartsWith("## Incomplete", _box.Lines("s.md")[0]);
    }
}
