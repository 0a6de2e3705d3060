using System.Diagnostics;

namespace Winnow.Tests.Execution;

/// <summary>The whole loop, through the command runner and a shell script.</summary>
/// <remarks>The scripts use <c>mkdir</c> as a lock, since it succeeds for the first caller only.</remarks>
public sealed class RunTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void A_fixed_order_runs_commands_as_listed_whatever_failed()
    {
        _box.Lab(["open", "flow", "close"], "", "order = 'fixed'\nagents = 2");
        _box.Remember("1", [("open", "passed", 1), ("flow", "passed", 1), ("close", "failed", 1)]);

        _box.Winnow("run").Expect(0);

        Assert.Equal(["open", "flow", "close"], _box.Lines("log"));
    }

    [Fact]
    public void Resources_and_tags_hold_however_wrong_the_estimates_are()
    {
        const string Script = """
            case $1 in
                meter*) mkdir held && sleep 0.05 && rmdir held;;
                paint*) [ "$WINNOW_AGENT:$NOZZLE" = b:wide ];;
            esac
            """;
        const string Settings = """
            agent = [{ name = "a" }, { name = "b", tags = ["paint"], env = { NOZZLE = "wide" } }, { name = "c" }]
            resource = [{ name = "meter" }]
            rule = [{ match = "meter*", uses = ["meter"] }, { match = "paint*", needs = ["paint"] }]
            """;
        string[] tests = [.. Enumerable.Range(1, 5).SelectMany(i => new[] { $"meter{i}", $"paint{i}", $"plain{i}" })];
        _box.Lab(tests, Script, Settings);
        _box.Remember("1", tests.Select(test => (test, "passed", test.StartsWith('m') ? 0 : 100.0)));

        _box.Winnow("run").Expect(0);

        Assert.Equal(tests.Order(), _box.Lines("log").Order());
    }

    [Fact]
    public void Order_and_togetherness_hold_while_running()
    {
        const string Script = """
            case $1 in
                setup) sleep 0.3; touch ready;;
                pair*) [ -e ready ] && echo $WINNOW_AGENT >> agents && sleep 0.1;;
                *) [ -e ready ];;
            esac
            """;
        const string Settings = """
            agents = 3
            rule = [{ match = '*', after = ['setup'] }, { match = 'pair*', together = true }]
            """;
        _box.Lab(["setup", "pair1", "pair2", "pair3", "x", "y"], Script, Settings);

        _box.Winnow("run").Expect(0);

        Assert.Single(_box.Lines("agents").Distinct());
    }

    [Fact]
    public void An_idle_agent_takes_over_from_a_stuck_one()
    {
        const string FirstWaitsForAllOthers = """
            if mkdir first; then
                until [ $(wc -l < log) -eq 6 ]; do sleep 0.02; done
            fi
            """;
        _box.Lab(["a", "b", "c", "d", "e", "f"], FirstWaitsForAllOthers, "agents = 2");

        Finished run = _box.Winnow("run", "--json", "--timeout", "1m").Expect(0);

        Assert.Equal(6, run.Tests("passed").Length);
    }

    [Fact]
    public void A_failure_is_shown_with_its_output()
    {
        SetUpSixTestsOfWhichEFails();

        Finished run = _box.Winnow("run").Expect(1);

        Assert.Contains("  | the valve stuck\n  | exit code 4", run.Error);
        Assert.Contains("failed: e\nFailed: ran 6 of 6 tests", run.Out);
    }

    [Fact]
    public void A_failure_leads_the_next_run_and_rest_runs_the_others()
    {
        string[] tests = SetUpSixTestsOfWhichEFails();
        _box.Winnow("run").Expect(1);
        File.Delete(_box["log"]);

        Finished next = _box.Winnow("run", "--budget", "40%").Expect(1);
        Assert.Contains("ran 2 of 6 tests", next.Out);
        Assert.Equal("e", _box.Lines("log")[0]);

        _box.Winnow("run", "--rest").Expect(0);
        Finished secondRest = _box.Winnow("run", "--rest").Expect(0);
        Assert.Contains("Nothing is left", secondRest.Error);
        Assert.Equal(tests, _box.Lines("log").Order());
    }

    [Fact]
    public void A_retry_that_passes_is_flaky_and_every_attempt_is_stored()
    {
        const string Script = """
            case $1 in
                broken) exit 1;;
                flaky) ! mkdir once;;
            esac
            """;
        _box.Lab(["broken", "flaky", "sound"], Script);

        Finished run = _box.Winnow("run", "--retries", "2", "--json", "--cycle", "c").Expect(1);

        Assert.Equal(["broken"], run.Tests("failed"));
        Assert.Equal(["flaky"], run.Tests("flaky"));
        Assert.Equal(["sound"], run.Tests("passed"));
        string[] attempts =
        [
            "broken failed 0",
            "broken failed 1",
            "broken failed 2",
            "flaky failed 0",
            "flaky passed 1",
            "sound passed 0",
        ];
        Assert.Equal(attempts, StoredAttempts().Order());
    }

    [Fact]
    public void Fail_fast_starts_nothing_after_a_failure()
    {
        _box.Lab(["a", "b", "c"], "exit 1");

        Finished run = _box.Winnow("run", "--fail-fast", "--json").Expect(1);

        Assert.Equal(2, run.Tests("stopped").Length);
        Assert.Single(_box.Lines("log"));
    }

    [Fact]
    public void A_timeout_kills_the_test_and_its_orphans_and_the_run_goes_on()
    {
        const string Script = """
            if [ $1 = hangs ]; then
                (sleep 300 & echo $! > pid)
                echo waiting for the arm
                sleep 300
            fi
            """;
        _box.Lab(["hangs", "sound"], Script, "rule = [{ match = 'hangs', timeout = '1s' }]");

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal(["hangs"], run.Tests("failed"));
        Assert.Equal(["sound"], run.Tests("passed"));
        Assert.Matches("waiting for the arm(.|\n)*timed out after 1s", run.Error);
        AssertGone(_box.Lines("pid")[0]);
    }

    [Theory]
    [InlineData("TERM")]
    [InlineData("HUP")]
    public void An_interrupt_stops_the_children_and_keeps_the_results_so_far(string signal)
    {
        const string SecondTestHangs = "mkdir once || [ -e again ] || { sleep 300 & echo $! > pid; wait; }";
        _box.Lab(["a", "b", "c"], SecondTestHangs);
        Process winnow = _box.Start("run", "--json");
        Sandbox.WaitUntil(() => _box.Lines("pid").Length > 0);

        _box.Program("sh", "-c", $"kill -{signal} {winnow.Id}").Expect(0);
        Finished interrupted = Sandbox.Wait(winnow).Expect(3);
        Assert.Single(interrupted.Tests("passed"));
        Assert.Equal(2, interrupted.Tests("stopped").Length);
        AssertGone(_box.Lines("pid")[0]);

        _box.Write("again", "");
        Finished rest = _box.Winnow("run", "--rest", "--json").Expect(0);
        Assert.Equal(interrupted.Tests("stopped").Order(), rest.Tests("passed").Order());
    }

    [Fact]
    public void With_no_history_the_clock_decides_how_many_tests_fit()
    {
        string[] tests = [.. Enumerable.Range(1, 70).Select(number => $"t{number}")];
        _box.Lab(tests, "true");
        Finished quick = _box.Winnow("run", "--budget", "1m", "--json").Expect(0);
        Assert.Equal(70, quick.Tests("passed").Length);

        // Tests that have become slower than the history says are held to the budget too.
        _box.Lab(tests, "sleep 0.2");
        Finished slow = _box.Winnow("run", "--budget", "1s", "--json").Expect(0);
        int passed = slow.Tests("passed").Length;
        int leftOut = slow.Tests("leftOut").Length;
        Assert.InRange(passed, 1, 5);
        Assert.Equal(70, passed + leftOut);

        _box.Winnow("report").Expect(0);
        string report = File.ReadAllText(_box["winnow-report.html"]);
        Assert.Contains($"failed, {leftOut} left out</h1>", report);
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
    public void An_empty_list_is_not_green()
    {
        _box.Lab([], "true");

        Finished run = _box.Winnow("run").Expect(3);

        Assert.Contains("listed no tests", run.Error);
        Assert.Empty(_box.Lines("log"));
    }

    [Fact]
    public void A_list_command_that_fails_is_not_green()
    {
        _box.Lab([], "true");
        File.Delete(_box["tests.txt"]);

        Finished run = _box.Winnow("run").Expect(3);

        Assert.Contains("the list command failed", run.Error);
        Assert.Empty(_box.Lines("log"));
    }

    [Fact]
    public void A_budget_that_no_test_fits_is_not_green()
    {
        _box.Lab(["slow"], "true");
        _box.Remember("1", [("slow", "passed", 90)]);

        Finished run = _box.Winnow("run", "--budget", "1m").Expect(2);

        Assert.Contains("no test fits the budget of 1m", run.Error);
        Assert.Empty(_box.Lines("log"));
    }

    private static void AssertGone(string pid) => Assert.True(ScriptLab.IsGone(pid), $"process {pid} is still running");

    private string[] SetUpSixTestsOfWhichEFails()
    {
        string[] tests = ["a", "b", "c", "d", "e", "f"];
        _box.Lab(tests, "[ $1 != e ] || { echo the valve stuck >&2; exit 4; }");
        _box.Remember("1", tests.Select(test => (test, "passed", 100.0)));
        return tests;
    }

    /// <summary>The test, outcome and retry number of each attempt in the history.</summary>
    private IEnumerable<string> StoredAttempts()
    {
        const int TestColumn = 1;
        const int OutcomeColumn = 2;
        const int RetryColumn = 7;

        // The first line is the header, and the last is empty.
        string[] lines = _box.Winnow("history", "export").Out.Split('\n');
        IEnumerable<string[]> rows = lines[1..^1].Select(line => line.Split(','));
        return rows.Select(row => $"{row[TestColumn]} {row[OutcomeColumn]} {row[RetryColumn]}");
    }
}
