using System.Text.Json;
using Winnow.Text;

namespace Winnow.Tests.Runners;

public sealed class PytestTests : IDisposable
{
    private const string Add = "suite/test_names.py::test_add";
    private const string Awkward = "suite/test_names.py::test_rows[a/b.py::c]";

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
        string[] cheap = [.. all.Where(test => test.Contains("rows") && !test.Contains("d1") || test == Add)];
        _box.Remember("1", all.Select(test => (test, "passed", cheap.Contains(test) ? 1.0 : 1000)));
        _box.Winnow("run", "--budget", "1m", "--agents", "2").Expect(0);
        Assert.Equal(cheap.Order(), Ran().Order());
        Assert.Equal(2, _box.Winnow("run", "--rest", "--json").Expect(0).Tests("skipped").Length);
        Assert.Equal(14, Ran().Distinct().Count());
        Assert.Equal(14, Ran().Count());
    }

    [Fact]
    public void A_failure_in_pytests_own_report_runs_first_and_the_session_is_set_up_once()
    {
        const string Lowercase = "suite/test_names.py::lowercase::test_method";
        _box.Variables["PROBE_FAIL"] = Lowercase;
        _box.Program(_python, "-m", "pytest", "--junitxml=report.xml").Expect(1);
        _box.Winnow("record", "report.xml").Expect(0);
        File.Delete(_box["ran.jsonl"]);

        Finished run = _box.Winnow("run", "--json").Expect(1);
        Assert.Equal(Lowercase, Ran().First());
        Assert.Contains("asked to fail", run.Error);
        Assert.Single(_box.Lines("ran.jsonl"), line => line.Contains("session"));
        Assert.Equal(
            run.Tests().Order(),
            _box.Winnow("history", "export", "--json")
                .Json.GetProperty("results")
                .EnumerateArray()
                .Select(row => row.GetProperty("test").GetString())
                .Distinct()
                .Order()
        );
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
        _box.Write(
            "suite/conftest.py",
            "def pytest_runtest_protocol(item):\n    return item.name == 'test_add' or None\n"
        );
        Assert.Contains($"no result: {Add}\n", _box.Winnow("run").Expect(3).Out);
    }

    [Fact]
    public void No_retry_clears_a_failure_of_the_runner()
    {
        _box.Variables["PROBE_FLAKE"] = Add;
        Assert.Equal([Add], _box.Winnow("run", "--retries", "1", "--json").Expect(0).Tests("flaky"));
        _box.Variables["PROBE_TEARDOWN"] = "1";
        Assert.Contains("the rig would not shut down", _box.Winnow("run", "--retries", "1").Expect(3).Error);
    }

    [Fact]
    public void A_file_that_cannot_be_collected_runs_nothing()
    {
        _box.Write("suite/test_broken.py", "import no_such_module\n");
        Assert.Contains("no_such_module", _box.Winnow("run").Expect(3).Error);
        Assert.Empty(Ran());
    }

    [Fact]
    public void Rest_does_not_take_an_older_run_for_one_that_failed_to_list()
    {
        _box.Winnow("run").Expect(0);
        _box.Write("suite/test_broken.py", "import no_such_module\n");
        _box.Winnow("run").Expect(3);
        _box.Write("suite/test_broken.py", "import pytest\npytest.importorskip('no_such_module')\n");
        Finished rest = _box.Winnow("run", "--rest", "--json").Expect(0);
        Assert.Equal(14, rest.Tests("passed").Length);
        Assert.Contains("suite/test_broken.py", rest.Tests("skipped"));
    }

    [Fact]
    public void A_retry_cannot_clear_the_teardown_of_another_tests_fixture()
    {
        _box.Write(
            "more/test_m.py",
            "import pytest\n@pytest.fixture(scope='module')\ndef m():\n    yield\n    assert 0\ndef test_a(m): pass\ndef test_b(): pass\n"
        );
        Configure("'more'");
        Assert.Single(_box.Winnow("run", "--retries", "1", "--json").Expect(1).Tests("failed"));
    }

    [Fact]
    public void A_timeout_fails_the_one_test_that_hangs_and_lets_fixtures_close()
    {
        _box.Variables["PROBE_HANG"] = Awkward;
        _box.Write(
            "winnow.toml",
            File.ReadAllText(_box["winnow.toml"]) + $"\n[[rule]]\nmatch = '{Awkward}'\ntimeout = '1s'"
        );
        Finished run = _box.Winnow("run", "--json").Expect(1);
        Assert.Equal([Awkward], run.Tests("failed"));
        Assert.Equal(13, run.Tests("passed").Length);
        Assert.Equal(_box.Lines("ran.jsonl").Count(line => line.Contains("session")), _box.Lines("closed").Length);
    }

    [Fact]
    public void Fail_fast_and_the_budget_stop_a_batch_part_way()
    {
        _box.Variables["PROBE_SLEEP"] = "0.3";
        Finished timed = _box.Winnow("run", "--budget", "1s", "--json").Expect(0);
        Assert.Equal(timed.Tests("passed").Order(), Ran().Order());
        Assert.NotEmpty(timed.Tests("leftOut"));

        _box.Variables["PROBE_SLEEP"] = "0";
        _box.Variables["PROBE_FAIL"] = Add;
        _box.Winnow("run", "--fail-fast", "--store", "fresh.db").Expect(1);
        Assert.Equal(Add, Ran().Last());
    }

    [Fact]
    public void A_slow_collection_does_not_use_up_the_second_agents_budget()
    {
        _box.Write(
            "suite/test_slow.py",
            "import os, time\ntime.sleep(4 if os.environ['WINNOW_AGENT'] == 'agent-2' else 0)\nopen('collected', 'a').write('x')\ndef test(): assert open('collected').read() == 'xx'\n"
        );
        Configure("'suite/test_slow.py'");
        _box.Winnow("run", "--budget", "1m", "--agents", "2").Expect(0);
    }

    [Fact]
    public void Xdist_maxfail_and_reruns_in_the_users_options_hide_nothing()
    {
        Needs.Pytest("xdist", "pytest_rerunfailures");
        Configure("'-n', '2', '-x', '--reruns', '1'");
        (_box.Variables["PROBE_FAIL"], _box.Variables["PROBE_FLAKE"]) = (Add, Awkward);
        Finished run = _box.Winnow("run", "--json").Expect(1);
        Assert.Equal(
            [
                [Add],
                [Awkward],
            ],
            [run.Tests("failed"), run.Tests("flaky")]
        );
        Assert.Equal(12, run.Tests("passed").Length);
    }

    [Fact]
    public void A_selection_far_longer_than_a_command_line_runs_exactly()
    {
        _box.Write(
            "many/test_many.py",
            "import pytest\n@pytest.mark.parametrize('n', [str(n).zfill(2000) for n in range(1300)])\ndef test(probe, n):\n    probe()\n"
        );
        Configure("'many'");
        string[] all = _box.Winnow("plan", "--json").Tests();
        _box.Remember(
            "1",
            all.Select(test => (test, "passed", test.EndsWith("7]", StringComparison.Ordinal) ? 1e6 : 0.001))
        );
        _box.Winnow("run", "--budget", "1h").Expect(0);
        Assert.Equal(all.Where(test => !test.EndsWith("7]", StringComparison.Ordinal)).Order(), Ran().Order());
    }

    private void Configure(string arguments = "") =>
        _box.Write(
            "winnow.toml",
            $"runner = 'pytest'\n[pytest]\ncommand = ['{_python}', '-m', 'pytest']\nargs = [{arguments}]\n"
        );

    private IEnumerable<string> Ran() =>
        _box.Lines("ran.jsonl")
            .Select(line => JsonElement.Parse(line)[0].GetString()!)
            .Where(test => test != "session");
}
