using System.Text.Json;

namespace Winnow.Tests.Runners;

/// <summary>On a copy of tests/fixtures/pytest, which has 16 tests, of which two are skipped.</summary>
public sealed class PytestTests : IDisposable
{
    private const string Add = "suite/test_names.py::test_add";
    private const string Awkward = "suite/test_names.py::test_rows[a/b.py::c]";

    /// <summary>A report does not show whether this is in a class or in a module.</summary>
    private const string InLowercaseClass = "suite/test_names.py::lowercase::test_method";

    private const string BrokenFile = "suite/test_broken.py";
    private const string ProbeLog = "ran.jsonl";

    private readonly string _python = Needs.Pytest();
    private readonly Sandbox _box = new();

    public PytestTests()
    {
        _box.CopyFrom("tests/fixtures/pytest");
        Configure();
    }

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Exactly_the_selected_tests_run_and_rest_runs_the_others()
    {
        string[] all = _box.Winnow("plan", "--json").Expect(0).Tests();
        Assert.Equal(16, all.Length);
        string[] cheap = [Add, .. all.Where(test => test.Contains("rows") && !test.Contains("d1"))];
        _box.Remember("1", all.Select(test => (test, "passed", cheap.Contains(test) ? 1.0 : 1000)));

        _box.Winnow("run", "--budget", "1m", "--agents", "2").Expect(0);
        Assert.Equal(cheap.Order(), Ran().Order());

        Finished rest = _box.Winnow("run", "--rest", "--json").Expect(0);
        Assert.Equal(2, rest.Tests("skipped").Length);
        Assert.Equal(14, Ran().Distinct().Count());
        Assert.Equal(14, Ran().Length);
    }

    [Fact]
    public void A_failure_in_pytests_own_report_is_known_as_the_listed_test_and_runs_first()
    {
        Configure(order: "free");
        RecordFailureFromBareRun(InLowercaseClass);

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal(InLowercaseClass, Ran()[0]);
        Assert.Contains("asked to fail", run.Error);
        Assert.Equal(run.Tests().Order(), TestsInHistory().Order());
    }

    [Fact]
    public void The_session_is_set_up_once_though_a_likely_failure_runs_first()
    {
        Configure(order: "free");
        RecordFailureFromBareRun(InLowercaseClass);

        _box.Winnow("run").Expect(1);

        Assert.Equal(1, SessionsOpened());
    }

    [Fact]
    public void A_crash_is_incomplete_whatever_the_exit_code_and_the_others_still_run()
    {
        _box.Variables["PROBE_CRASH"] = Awkward;

        Finished run = _box.Winnow("run", "--json").Expect(3);

        Assert.Equal([Awkward], run.Tests("failed"));
        Assert.Equal(13, run.Tests("passed").Length);
    }

    [Fact]
    public void A_test_that_is_listed_but_never_reported_is_named()
    {
        const string SwallowAdd = """
            def pytest_runtest_protocol(item):
                return item.name == 'test_add' or None
            """;
        _box.Write("suite/conftest.py", SwallowAdd);

        Finished run = _box.Winnow("run").Expect(3);

        Assert.Contains($"no result: {Add}\n", run.Out);
    }

    [Fact]
    public void A_test_sees_only_the_users_own_arguments()
    {
        _box.Write("more/test_argv.py", "import sys\ndef test(): assert sys.argv[1:] == ['more']");
        Configure("'more'");

        Assert.Single(_box.Winnow("run", "--json").Expect(0).Tests("passed"));
    }

    [Fact]
    public void A_test_that_passes_on_a_retry_is_flaky()
    {
        _box.Variables["PROBE_FLAKE"] = Add;

        Finished run = _box.Winnow("run", "--retries", "1", "--json").Expect(0);

        Assert.Equal([Add], run.Tests("flaky"));
    }

    [Fact]
    public void No_retry_clears_a_session_fixture_that_fails_to_close()
    {
        _box.Variables["PROBE_TEARDOWN"] = "1";

        Finished run = _box.Winnow("run", "--retries", "1").Expect(1);

        Assert.Contains("the rig would not shut down", run.Error);
    }

    [Fact]
    public void A_file_that_cannot_be_collected_runs_nothing()
    {
        _box.Write(BrokenFile, "import no_such_module\n");

        Finished run = _box.Winnow("run").Expect(3);

        Assert.Contains("no_such_module", run.Error);
        Assert.Empty(Ran());
    }

    [Fact]
    public void Rest_does_not_take_an_older_run_for_one_that_failed_to_list()
    {
        _box.Winnow("run").Expect(0);
        _box.Write(BrokenFile, "import no_such_module\n");
        _box.Winnow("run").Expect(3);
        _box.Write(BrokenFile, "import pytest\npytest.importorskip('no_such_module')\n");

        Finished rest = _box.Winnow("run", "--rest", "--json").Expect(0);

        Assert.Equal(14, rest.Tests("passed").Length);
        Assert.Contains(BrokenFile, rest.Tests("skipped"));
    }

    [Fact]
    public void A_retry_cannot_clear_the_teardown_of_another_tests_fixture()
    {
        const string Source = """
            import pytest

            @pytest.fixture(scope='module')
            def m():
                yield
                assert 0

            def test_a(m): pass

            def test_b(): pass
            """;
        _box.Write("more/test_m.py", Source);
        Configure("'more'");

        Finished run = _box.Winnow("run", "--retries", "1", "--json").Expect(1);

        Assert.Single(run.Tests("failed"));
    }

    [Fact]
    public void A_timeout_fails_the_one_test_that_hangs_and_lets_fixtures_close()
    {
        _box.Variables["PROBE_HANG"] = Awkward;
        File.AppendAllText(_box["winnow.toml"], $"\n[[rule]]\nmatch = '{Awkward}'\ntimeout = '1s'");

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal([Awkward], run.Tests("failed"));
        Assert.Equal(13, run.Tests("passed").Length);
        Assert.Equal(SessionsOpened(), _box.Lines("closed").Length);
    }

    [Fact]
    public void The_budget_stops_a_batch_part_way()
    {
        _box.Variables["PROBE_SLEEP"] = "0.3";

        Finished run = _box.Winnow("run", "--budget", "1s", "--json").Expect(0);

        Assert.Equal(run.Tests("passed").Order(), Ran().Order());
        Assert.NotEmpty(run.Tests("leftOut"));
    }

    [Fact]
    public void Fail_fast_stops_a_batch_part_way()
    {
        _box.Variables["PROBE_FAIL"] = Add;

        _box.Winnow("run", "--fail-fast").Expect(1);

        Assert.Equal(Add, Ran()[^1]);
    }

    [Fact]
    public void A_slow_collection_does_not_use_up_the_second_agents_budget()
    {
        const string PassesOnceBothHaveCollected = """
            import os, time

            time.sleep(4 if os.environ['WINNOW_AGENT'] == 'agent-2' else 0)
            open('collected', 'a').write('x')

            def test():
                assert open('collected').read() == 'xx'
            """;
        _box.Write("suite/test_slow.py", PassesOnceBothHaveCollected);
        Configure("'suite/test_slow.py'");

        _box.Winnow("run", "--budget", "1m", "--agents", "2").Expect(0);
    }

    [Fact]
    public void Xdist_maxfail_and_reruns_in_the_users_options_hide_nothing()
    {
        Needs.Pytest("xdist", "pytest_rerunfailures");
        Configure("'-n', '2', '-x', '--reruns', '1'");
        _box.Variables["PROBE_FAIL"] = Add;
        _box.Variables["PROBE_FLAKE"] = Awkward;

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal([Add], run.Tests("failed"));
        Assert.Equal([Awkward], run.Tests("flaky"));
        Assert.Equal(12, run.Tests("passed").Length);
    }

    [Fact]
    public void A_selection_far_longer_than_a_command_line_runs_exactly()
    {
        const string ManyLongIds = """
            import pytest

            @pytest.mark.parametrize('n', [str(n).zfill(2000) for n in range(1300)])
            def test(probe, n):
                probe()
            """;
        _box.Write("many/test_many.py", ManyLongIds);
        Configure("'many'");
        string[] all = _box.Winnow("plan", "--json").Tests();
        HashSet<string> tooLong = [.. all.Where(test => test.EndsWith("7]", StringComparison.Ordinal))];
        _box.Remember("1", all.Select(test => (test, "passed", tooLong.Contains(test) ? 1e6 : 0.001)));

        _box.Winnow("run", "--budget", "1h").Expect(0);

        Assert.Equal(all.Except(tooLong).Order(), Ran().Order());
    }

    private void Configure(string arguments = "", string order = "units")
    {
        string config = $"""
            runner = 'pytest'
            order = '{order}'
            [pytest]
            command = ['{_python}', '-m', 'pytest']
            args = [{arguments}]
            """;
        _box.Write("winnow.toml", config);
    }

    /// <summary>Makes a test fail, runs pytest without winnow, and records its report.</summary>
    private void RecordFailureFromBareRun(string test)
    {
        _box.Variables["PROBE_FAIL"] = test;
        _box.Program(_python, "-m", "pytest", "--junitxml=report.xml").Expect(1);
        _box.Winnow("record", "report.xml").Expect(0);
        File.Delete(_box[ProbeLog]);
    }

    private IEnumerable<string?> TestsInHistory()
    {
        JsonElement rows = _box.Winnow("history", "export", "--json").Json.GetProperty("results");
        return rows.EnumerateArray().Select(row => row.GetProperty("test").GetString()).Distinct();
    }

    /// <summary>What the fixtures have noted: the id of each test that ran, and "session" as each one began.</summary>
    private IEnumerable<string> Events() =>
        _box.Lines(ProbeLog).Select(line => JsonElement.Parse(line)[0].GetString()!);

    private string[] Ran() => [.. Events().Where(name => name != "session")];

    private int SessionsOpened() => Events().Count(name => name == "session");
}
