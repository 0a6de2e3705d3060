using Winnow.Model;

namespace Winnow.Tests.Runners.Pytest;

/// <summary>What a session reports of its tests and of itself, and how its processes are kept apart.</summary>
public sealed class PytestSessionTests : IAsyncDisposable
{
    private const string TwoTests = "def test_a(): pass\ndef test_b(): pass";

    private readonly PytestProject _project = new();

    private Sandbox Box => _project.Box;

    public ValueTask DisposeAsync() => _project.DisposeAsync();

    [Fact]
    public async Task Each_kind_of_test_ends_as_in_pytest_and_only_marks_declare_a_skip()
    {
        const string Kinds = """
            '''
            >>> 1 + 1
            3
            '''
            import pytest, unittest

            @pytest.mark.skipif(True, reason='')
            def test_marked(): pass

            @pytest.mark.skipif(False, reason='')
            def test_skips_itself(): pytest.skip()

            @pytest.mark.xfail
            def test_expected(): assert 0

            def test_gives_up(): pytest.xfail()

            @pytest.mark.xfail(strict=True)
            def test_strict(): pass

            class Case(unittest.TestCase):
                @unittest.skip('')
                def test_decorated(self): pass

                def test_subtests(self):
                    for n in range(3):
                        with self.subTest(n):
                            assert n != 1
            """;
        Box.Write("test_k.py", Kinds);
        Box.Write("test_broken.py", "import no_such_module");
        Box.Write("test_absent.py", "import pytest\npytest.importorskip('no_such_module')");

        List<TestResult> results = await _project.RunAllAsync(
            "-x",
            "--doctest-modules",
            "--continue-on-collection-errors"
        );
        await _project.FinishAsync();

        Assert.Equal(
            ["test_broken.py", "test_k", "test_strict", "test_subtests"],
            Names(result => result.Outcome == Outcome.Failed)
        );
        Assert.Equal(
            ["test_absent.py", "test_decorated", "test_expected", "test_marked"],
            Names(result => result.Declared)
        );
        Assert.Equal(
            ["test_gives_up", "test_skips_itself"],
            Names(result => result is { Outcome: Outcome.Skipped, Declared: false })
        );

        string[] Names(Func<TestResult, bool> wanted) =>
            [.. results.Where(wanted).Select(result => result.Test.Text.Split("::")[^1]).Order(StringComparer.Ordinal)];
    }

    [Fact]
    public async Task Shared_fixtures_are_no_part_of_a_tests_duration()
    {
        const string OnAClockOfItsOwn = """
            import pytest, winnow_clock

            spent = []
            winnow_clock.now.__defaults__ = (lambda: sum(spent),)

            def taking(seconds, scope):
                def fixture():
                    spent.append(seconds)
                    yield
                    spent.append(seconds)
                return pytest.fixture(fixture, scope=scope, autouse=True)

            rig, bench, probe = taking(1000, 'session'), taking(100, 'module'), taking(1, 'function')

            def test_a(): spent.append(5)
            def test_b(): pass
            def test_c(): pass
            """;
        Box.Write("test_t.py", OnAClockOfItsOwn);

        List<TestResult> results = await _project.RunAllAsync();

        Assert.Equal([7, 2, 2], results.Select(result => result.Duration));
        Assert.Equal([100, 0, 100], results.Select(result => result.SetUp));
    }

    [Fact]
    public async Task A_check_of_the_whole_session_is_decided_by_the_process_that_ran_it_all()
    {
        const string WantsTwoPasses = """
            def pytest_sessionfinish(session):
                if len(session.config.pluginmanager.get_plugin('terminalreporter').stats.get('passed', [])) < 2:
                    session.exitstatus = 1
            """;
        Box.Write("conftest.py", WantsTwoPasses);
        Box.Write("test_s.py", TwoTests);

        await _project.RunAllAsync();
        await _project.RunAsync(["test_s.py::test_a"], fresh: true);
        await _project.FinishAsync();

        await _project.RunAllAsync("-k", "test_a");
        await _project.RunAsync(["test_s.py::test_a"], fresh: true);
        await Assert.ThrowsAsync<RunnerException>(_project.FinishAsync);
    }

    [Fact]
    public async Task A_session_fixture_that_fails_to_close_after_part_of_the_tests_fails_the_run()
    {
        const string Conftest = """
            import pytest

            @pytest.fixture(scope='session', autouse=True)
            def rig():
                yield
                assert 0, 'the rig would not shut down'
            """;
        Box.Write("conftest.py", Conftest);
        Box.Write("test_s.py", TwoTests);
        await _project.ListAsync();
        await _project.RunAsync(["test_s.py::test_a"]);

        RunnerException error = await Assert.ThrowsAsync<RunnerException>(_project.FinishAsync);

        Assert.Contains("the rig would not shut down", error.Output);
    }

    [Fact]
    public void No_test_runs_after_one_has_ended_the_session()
    {
        Box.Write("test_s.py", "import pytest\ndef test_a(): pytest.exit('unsafe')\ndef test_b(): open('ran', 'w')");
        _project.Configure();

        Finished run = Box.Winnow("run").Expect(3);

        Assert.Contains("unsafe", run.Error);
        Assert.False(File.Exists(Box["ran"]));
    }

    [Fact]
    public async Task Each_of_several_agents_has_a_name_a_database_and_a_folder_of_its_own()
    {
        Needs.Pytest("xdist", "django", "pytest_django", "pytest_rerunfailures");
        const string Settings = """
            import os
            NAME_AT_IMPORT = os.environ.get('PYTEST_XDIST_WORKER', 'none')
            SECRET_KEY = 'x'
            DATABASES = {'default': {'ENGINE': 'django.db.backends.sqlite3', 'NAME': 'db', 'TEST': {'NAME': 'testdb'}}}
            """;
        const string Probe = """
            import pytest, settings
            from django.db import connection

            @pytest.mark.parametrize('n', 'ab')
            def test(n, db, worker_id, tmp_path):
                names = settings.NAME_AT_IMPORT, worker_id, connection.settings_dict['NAME'], tmp_path.parent.name
                print(*names, file=open('names', 'a'))
            """;
        Box.Write("settings.py", Settings);
        Box.Write("test_i.py", Probe);
        Box.Variables["DJANGO_SETTINGS_MODULE"] = "settings";

        await _project.ListAsync(agents: 2, "--basetemp=tmp", "--reruns=1");
        await _project.RunAsync(["test_i.py::test[a]"], agent: 0);
        await _project.RunAsync(["test_i.py::test[b]"], agent: 1);
        await _project.FinishAsync();
        await _project.RunAllAsync("--basetemp=tmp", "-k", "a]");

        Assert.Equal(
            ["gw0 gw0 testdb_gw0 popen-gw0", "gw1 gw1 testdb_gw1 popen-gw1", "none master testdb tmp"],
            Box.Lines("names")
        );
    }
}
