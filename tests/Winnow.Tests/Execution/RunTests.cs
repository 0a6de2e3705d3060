using System.Diagnostics;
using Winnow.Text;

namespace Winnow.Tests.Execution;

/// <summary>The whole loop, through the command runner and a shell script.</summary>
public sealed class RunTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Resources_and_tags_hold_however_wrong_the_estimates_are()
    {
        string[] tests = [.. Enumerable.Range(1, 5).SelectMany(i => new[] { $"meter{i}", $"paint{i}", $"plain{i}" })];
        _box.Lab(
            tests,
            """case $1 in meter*) mkdir held && sleep 0.05 && rmdir held;; paint*) [ "$WINNOW_AGENT:$NOZZLE" = b:wide ];; esac""",
            """
            agent = [{ name = "a" }, { name = "b", tags = ["paint"], env = { NOZZLE = "wide" } }, { name = "c" }]
            resource = [{ name = "meter" }]
            rule = [{ match = "meter*", uses = ["meter"] }, { match = "paint*", needs = ["paint"] }]
            """
        );
        _box.Remember("1", tests.Select(test => (test, "passed", test.StartsWith('m') ? 0 : 100.0)));
        _box.Winnow("run").Expect(0);
        Assert.Equal(tests.Order(), _box.Lines("log").Order());
    }

    [Fact]
    public void Order_and_togetherness_hold_while_running()
    {
        _box.Lab(
            ["setup", "pair1", "pair2", "pair3", "x", "y"],
            "case $1 in setup) sleep 0.3; touch ready;; pair*) [ -e ready ] && echo $WINNOW_AGENT >> agents && sleep 0.1;; *) [ -e ready ];; esac",
            "agents = 3\nrule = [{ match = '*', after = ['setup'] }, { match = 'pair*', together = true }]"
        );
        _box.Winnow("run").Expect(0);
        Assert.Single(_box.Lines("agents").Distinct());
    }

    [Fact]
    public void An_idle_agent_takes_over_from_a_stuck_one()
    {
        _box.Lab(
            ["a", "b", "c", "d", "e", "f"],
            "if mkdir first; then until [ $(wc -l < log) -eq 6 ]; do sleep 0.02; done; fi",
            "agents = 2"
        );
        Assert.Equal(6, _box.Winnow("run", "--json", "--timeout", "1m").Expect(0).Tests("passed").Length);
    }

    [Fact]
    public void A_failure_is_shown_and_leads_the_next_run_and_rest_runs_the_others()
    {
        string[] tests = ["a", "b", "c", "d", "e", "f"];
        _box.Lab(tests, "[ $1 != e ] || { echo the valve stuck >&2; exit 4; }");
        _box.Remember("1", tests.Select(test => (test, "passed", 100.0)));
        Finished first = _box.Winnow("run").Expect(1);
        Assert.Contains("  | the valve stuck\n  | exit code 4", first.Error);
        Assert.Contains("failed: e\nFailed: ran 6 of 6 tests", first.Out);

        File.Delete(_box["log"]);
        Assert.Contains("ran 2 of 6 tests", _box.Winnow("run", "--budget", "40%").Expect(1).Out);
        Assert.Equal("e", _box.Lines("log")[0]);
        _box.Winnow("run", "--rest").Expect(0);
        Assert.Contains("Nothing is left", _box.Winnow("run", "--rest").Expect(0).Error);
        Assert.Equal(tests, _box.Lines("log").Order());
    }

    [Fact]
    public void A_retry_that_passes_is_flaky_and_every_attempt_is_stored()
    {
        _box.Lab(["broken", "flaky", "sound"], "case $1 in broken) exit 1;; flaky) ! mkdir once;; esac");
        Finished run = _box.Winnow("run", "--retries", "2", "--json", "--cycle", "c").Expect(1);
        Assert.Equal(
            [
                ["broken"],
                ["flaky"],
                ["sound"],
            ],
            [run.Tests("failed"), run.Tests("flaky"), run.Tests("passed")]
        );
        Assert.Equal(
            [
                "broken failed 0",
                "broken failed 1",
                "broken failed 2",
                "flaky failed 0",
                "flaky passed 1",
                "sound passed 0",
            ],
            _box.Winnow("history", "export")
                .Out.Split('\n')[1..^1]
                .Select(row => row.Split(','))
                .Select(row => $"{row[1]} {row[2]} {row[7]}")
                .Order()
        );
    }

    [Fact]
    public void Fail_fast_starts_nothing_after_a_failure()
    {
        _box.Lab(["a", "b", "c"], "exit 1");
        Assert.Equal(2, _box.Winnow("run", "--fail-fast", "--json").Expect(1).Tests("stopped").Length);
        Assert.Single(_box.Lines("log"));
    }

    [Fact]
    public void A_timeout_kills_the_test_and_its_orphans_and_the_run_goes_on()
    {
        _box.Lab(
            ["hangs", "sound"],
            "[ $1 = sound ] || { (sleep 300 & echo $! > pid); echo waiting for the arm; sleep 300; }",
            "rule = [{ match = 'hangs', timeout = '1s' }]"
        );
        Finished run = _box.Winnow("run", "--json").Expect(1);
        Assert.Equal(
            [
                ["hangs"],
                ["sound"],
            ],
            [run.Tests("failed"), run.Tests("passed")]
        );
        Assert.Matches("waiting for the arm(.|\n)*timed out after 1s", run.Error);
        AssertGone(_box.Lines("pid")[0]);
    }

    [Theory]
    [InlineData("TERM")]
    [InlineData("HUP")]
    public void An_interrupt_stops_the_children_and_keeps_the_results_so_far(string signal)
    {
        _box.Lab(["a", "b", "c"], "mkdir once || [ -e again ] || { sleep 300 & echo $! > pid; wait; }");
        Process winnow = _box.Start("run", "--json");
        Sandbox.WaitUntil(() => _box.Lines("pid").Length > 0);
        _box.Program("sh", "-c", $"kill -{signal} {winnow.Id}").Expect(0);
        Finished run = Sandbox.Wait(winnow).Expect(3);
        Assert.Equal((1, 2), (run.Tests("passed").Length, run.Tests("stopped").Length));
        AssertGone(_box.Lines("pid")[0]);

        _box.Write("again", "");
        Assert.Equal(
            run.Tests("stopped").Order(),
            _box.Winnow("run", "--rest", "--json").Expect(0).Tests("passed").Order()
        );
    }

    [Fact]
    public void With_no_history_the_clock_decides_how_many_tests_fit()
    {
        string[] tests = [.. Enumerable.Range(1, 70).Select(i => $"t{i}")];
        _box.Lab(tests, "true");
        Assert.Equal(70, _box.Winnow("run", "--budget", "1m", "--json").Expect(0).Tests("passed").Length);

        _box.Lab(tests, "sleep 0.2");
        Finished slow = _box.Winnow("run", "--budget", "1s", "--json").Expect(0);
        Assert.InRange(slow.Tests("passed").Length, 1, 5);
        Assert.Equal(70, slow.Tests("passed").Length + slow.Tests("leftOut").Length);
        _box.Winnow("report").Expect(0);
        Assert.Contains(
            $"failed, {slow.Tests("leftOut").Length} left out</h1>",
            File.ReadAllText(_box["winnow-report.html"])
        );
    }

    [Fact]
    public void A_name_is_only_ever_data()
    {
        string[] tests =
        [
            "$(touch hacked); `touch hacked`",
            "{test} * --help",
            "a\e[2Jb",
            "@file \"q\" \\ é",
            "[red]x[/]",
            "##vso[task.complete]",
        ];
        _box.Lab(tests, "true");
        Finished run = _box.Winnow("run").Expect(0);
        Assert.Equal(tests.Order(), _box.Lines("log").Order());
        Assert.False(File.Exists(_box["hacked"]));
        Assert.DoesNotMatch(@"\e|##vso\[", run.Error);
        Assert.Contains("[red]x[/]", run.Error);
    }

    [Fact]
    public void Nothing_to_run_is_never_green()
    {
        _box.Lab([], "true");
        Assert.Contains("listed no tests", _box.Winnow("run").Expect(3).Error);
        File.Delete(_box["tests.txt"]);
        Assert.Contains("the list command failed", _box.Winnow("run").Expect(3).Error);
        _box.Lab(["slow"], "true");
        _box.Remember("1", [("slow", "passed", 90)]);
        Assert.Contains("no test fits the budget of 1m", _box.Winnow("run", "--budget", "1m").Expect(2).Error);
        Assert.Empty(_box.Lines("log"));
    }

    private static void AssertGone(string pid) => Assert.True(ScriptLab.IsGone(pid), $"process {pid} is still running");
}
