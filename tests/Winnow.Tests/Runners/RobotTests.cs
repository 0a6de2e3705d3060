using System.Xml.Linq;
using Winnow.Results;

namespace Winnow.Tests.Runners;

/// <summary>Where <c>robot</c> is not on the path at build time, this is compiled but not run.</summary>
#if HAS_ROBOT
public sealed class RobotTests : IDisposable
#else
public abstract class RobotTests : IDisposable
#endif
{
    private const double Quick = 0.001;
    private const double TooLong = 1e6;

    private const string Probe = """
        import os

        def note(line):
            with open(os.environ['PROBE_LOG'], 'a') as log:
                print(line, file=log)

        def crash():
            os._exit(9)
        """;

    /// <summary>Replaces a suite's tests with one for each word of a variable, as DataDriver does.</summary>
    private const string RowLibrary = """
        class Rows:
            ROBOT_LISTENER_API_VERSION = 3
            ROBOT_LIBRARY_SCOPE = "SUITE"

            def __init__(self, words):
                self.ROBOT_LIBRARY_LISTENER = self
                self._words = set(words.split())

            def _start_suite(self, data, result):
                data.tests.clear()
                for word in self._words:
                    body = data.tests.create(name=word).body
                    body.create_keyword(name="Note", args=[word])
                    body.create_keyword(name="Should Not Be Equal", args=[word, "bad"])
        """;

    private readonly Sandbox _box = new();

    public void Dispose()
    {
        _box.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void A_failed_teardown_at_any_level_fails_the_tests_below_it_that_were_not_skipped()
    {
        Configure("--name", "Root", "--skip", "later", "--exclude", "manual");
        WriteSuite("rig/__init__", "Suite Teardown    Fail    rig stuck");
        WriteSuite("rig/a", "", "One    Note    one", "Two    [Tags]    later\n    Note    two");
        WriteSuite("b", "Suite Teardown    Fail    file stuck", "Three    No Operation");
        WriteSuite(
            "c",
            "",
            "Four    No Operation",
            "Five    [Tags]    robot:exclude\n    Note    five",
            "Six    [Tags]    manual\n    Note    six"
        );

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal(["Root.B.Three", "Root.Rig.A.One"], run.Tests("failed").Order());
        Assert.Equal(["Root.Rig.A.Two"], run.Tests("skipped"));
        Assert.Equal(["Root.C.Four"], run.Tests("passed"));
        Assert.Equal(4, run.Tests().Length);
        Assert.Equal(["one"], _box.TakeLog());
        Assert.Contains("rig stuck", run.Error);
    }

    [Fact]
    public void A_teardown_that_skips_clears_a_failure()
    {
        Configure();
        WriteSuite("a", "Suite Teardown    Skip    no rig", "One    Fail", "Two    No Operation");

        Finished run = _box.Winnow("run", "--json").Expect(0);

        Assert.Equal(2, run.Tests("skipped").Length);
    }

    [Fact]
    public void Tests_that_a_library_makes_are_selected_one_by_one()
    {
        Configure();
        WriteSuite("a", "Library    Rows    x y z", "Template    No Operation");
        _box.Remember("0", [("Tests.A.x", "passed", Quick), ("Tests.A.y", "passed", TooLong)]);

        _box.Winnow("run", "--budget", "1h").Expect(0);

        Assert.Equal(["x", "z"], _box.TakeLog());
    }

    [Fact]
    public void Tests_that_only_a_real_run_makes_count_as_the_one_that_they_replace()
    {
        Configure();
        WriteSuite("__init__", "Suite Setup    Set Global Variable    ${WORDS}    good bad");
        WriteSuite("a", "Library    Rows    ${WORDS}", "Template    No Operation");

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal(["Tests.A.Template"], run.Tests("failed"));
        Assert.Equal(["bad", "good"], _box.TakeLog());
    }

    [Fact]
    public void The_users_files_cover_all_agents_retries_and_crashes_and_a_folder_is_set_up_once()
    {
        Configure("--outputdir", "out", "--output", "o.xml", "--xunit", "x.xml", "--log", "l.html");
        WriteSuite("rig/__init__", "Suite Setup    Note    set-up");
        WriteSuite("rig/a", "", "One    No Operation");
        WriteSuite("rig/b", "", "Two    No Operation");
        WriteSuite("c", "", "Before    No Operation", "Dies    Crash", "After    No Operation");
        WriteSuite("d", "", "Fails    Fail");

        _box.Winnow("run", "--agents", "2", "--retries", "1");

        IEnumerable<string> reported = Report
            .Read(_box["out/o.xml"], Assert.Fail)!
            .Attempts.Select(attempt => $"{attempt.Test.Text.Split('.')[^1]} {attempt.Outcome}");
        Assert.Equal(
            ["Before Passed", "Dies Failed", "After Passed", "Fails Failed", "One Passed", "Two Passed"],
            reported
        );
        Assert.Equal(6, XElement.Load(_box["out/x.xml"]).Descendants("testcase").Count());
        Assert.Equal(
            ["l.html", "o.xml", "report.html", "x.xml"],
            Directory.GetFiles(_box["out"]).Select(Path.GetFileName).Order()
        );
        Assert.Equal(["set-up"], _box.TakeLog());
    }

    [Theory]
    [InlineData("Sleep    2s", "--budget=1s", 0)]
    [InlineData("Fail", "--fail-fast", 1)]
    public void A_run_ends_between_tests_and_its_teardowns_run(string first, string option, int exitCode)
    {
        Configure();
        WriteSuite("__init__", "Suite Teardown    Note    root");
        WriteSuite("a", "Suite Teardown    Note    file", $"A    {first}", "B    Sleep    0.5s", "C    Note    c");
        _box.Remember("0", "ABC".Select(name => ($"Tests.A.{name}", "passed", Quick)));

        _box.Winnow("run", option).Expect(exitCode);

        Assert.Equal(["file", "root"], _box.Lines("log"));
    }

    private void Configure(params string[] options)
    {
        Needs.Program("robot");
        _box.Variables["PROBE_LOG"] = _box["log"];
        _box.Write("probe.py", Probe);
        _box.Write("Rows.py", RowLibrary);
        string arguments = string.Concat(options.Select(option => $", '{option}'"));
        _box.Write("winnow.toml", $"runner = 'robot'\n[robot]\npaths = ['tests']\nargs = ['-P', '.'{arguments}]");
    }

    private void WriteSuite(string name, string settings, params string[] tests)
    {
        string cases = tests.Length == 0 ? "" : $"*** Test Cases ***\n{string.Join('\n', tests)}\n";
        _box.Write($"tests/{name}.robot", $"*** Settings ***\nLibrary    probe\n{settings}\n{cases}");
    }
}
