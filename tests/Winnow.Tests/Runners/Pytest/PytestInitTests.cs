using Winnow.Model;
using Winnow.Runners;
using Winnow.Runners.Pytest.Init;

namespace Winnow.Tests.Runners.Pytest;

public sealed class PytestInitTests : IDisposable
{
    private const string Test = "def test(): pass";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("pytest.ini", "[pytest]\n# addopts = -n 4", 1, false)]
    [InlineData("pytest.ini", "[pytest]\naddopts =\n  -q\n  -n4", 4, true)]
    [InlineData("setup.cfg", "[tool:pytest]\naddopts = -n 3 --dist loadfile", 3, false)]
    [InlineData("tox.ini", "[pytest]\naddopts = --numprocesses=8 --maxprocesses=2", 2, true)]
    [InlineData("pyproject.toml", "[tool.pytest.ini_options]\naddopts = [\n'-n', # it's quick\n\"3\",\n]", 3, true)]
    [InlineData("pyproject.toml", "[tool.pytest.ini_options]\naddopts = \"-n 2 --dist=each\"", 1, false)]
    public void There_are_several_agents_only_where_xdist_runs(string file, string text, int agents, bool isFree)
    {
        _box.Write(file, text);

        Proposal proposal = Propose();

        Assert.Equal(agents, proposal.Agents);
        Assert.Equal(isFree, proposal.Order == TestOrder.Free);
    }

    [Fact]
    public void What_tox_runs_is_what_winnow_runs()
    {
        const string Tox = """
            [testenv]
            deps =
                pytest
                pytest-cov
            setenv =
                RIG = dummy
            commands = {envpython} -m pytest -m "not manual" \
                {posargs:tests/}
            """;
        const string Suite = """
            import os, pytest
            def test_rig(): assert os.environ['RIG'] == 'dummy'
            @pytest.mark.manual
            def test_by_hand(): assert 0
            """;
        _box.Write("tox.ini", Tox);
        _box.Write("tests/test_a.py", Suite);
        _box.Write("tools/test_b.py", Test);
        Proposal proposal = Propose([Needs.Pytest(), "-m", "pytest"]);
        _box.Write("winnow.toml", $"runner = 'pytest'\n[pytest]\n{proposal.Table}");

        Finished run = _box.Winnow("run", "--json").Expect(0);

        Assert.Equal(["tests/test_a.py::test_rig"], run.Tests());
        Assert.Contains("tools/test_b.py", Assert.Single(proposal.Warnings));
    }

    [Theory]
    [InlineData("Makefile", "test:\n\tpytest $(FLAGS) unit\n", "pytest $(FLAGS) unit")]
    [InlineData("Makefile", "test:\n\tpytest -m fast\n\tpytest -m slow\n", "pytest -m fast")]
    [InlineData("Makefile", "test:\n\t$(PYTEST) unit\n", "$(PYTEST) unit")]
    [InlineData("Makefile", "export RIG = $(HOST)\ntest:\n\tpytest\n", "RIG")]
    [InlineData("noxfile.py", "session.run('pytest', '--runslow')", "--runslow")]
    [InlineData(".github/workflows/ci.yml", "- run: pip install pytest -U\n- run: pytest --runslow", "--runslow")]
    [InlineData("tox.ini", "[testenv]\ncommands = python -m django test", "django test")]
    [InlineData("tests/runtests.py", "", "tests/runtests.py")]
    [InlineData("shop/tests.py", Test, "shop/tests.py")]
    [InlineData("api/pytest.ini", "[pytest]", "api")]
    public void What_is_not_taken_in_is_named(string file, string text, string named)
    {
        _box.Write(file, text);

        Proposal proposal = Propose();

        Assert.Contains(named, proposal.Warnings[0]);
        Assert.DoesNotContain("\nargs", proposal.Table);
    }

    [Fact]
    public void A_Django_project_keeps_its_settings_and_is_told_of_its_own_command()
    {
        _box.Write("manage.py", "os.environ.setdefault('DJANGO_SETTINGS_MODULE', 'shop.settings')");

        Proposal proposal = Propose();

        Assert.Contains("shop.settings", proposal.Table);
        Assert.Contains("manage.py test", Assert.Single(proposal.Warnings));
    }

    private Proposal Propose(string[]? pytest = null) => PytestProposal.For(_box.Root, pytest ?? ["pytest"]);
}
