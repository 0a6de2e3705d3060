using System.Diagnostics;
using Winnow.History;
using Winnow.Text;

namespace Winnow.Tests.Execution;

/// <summary>What is left when winnow is killed in the middle of a batch of real pytest tests.</summary>
public sealed class KillTests : IDisposable
{
    private const string Suite = """
        import os, time, pytest

        @pytest.mark.parametrize("n", range(3))
        def test_quick(n):
            pass

        def test_slow():
            if not os.path.exists("pid"):
                with open("pid", "w") as file:
                    file.write(f"{os.getpid()}\n")
                time.sleep(300)
        """;

    private readonly Sandbox _box = new();
    private readonly Postgres _server;

    public KillTests(Postgres server)
    {
        _server = server;
        Needs.Require(OperatingSystem.IsLinux(), "Linux");
        _box.Write("test_x.py", Suite);
        _box.Write("winnow.toml", $"runner = 'pytest'\n[pytest]\ncommand = ['{Needs.Pytest()}', '-m', 'pytest']");
    }

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_running_test_is_stopped_and_rest_runs_only_what_has_no_result(bool onServer)
    {
        if (onServer)
        {
            _box.Variables["WINNOW_STORE"] = _server.NewProject();
        }

        using Process winnow = _box.Start("run");
        Sandbox.WaitUntil(() => _box.Lines("pid").Length > 0 && _box.Recorded().Length == 3);
        winnow.Kill();
        Sandbox.WaitUntil(() => ScriptLab.IsGone(_box.Lines("pid")[0]));

        Assert.Equal(["test_x.py::test_slow"], _box.Winnow("run", "--rest", "--json").Expect(0).Tests());
        Assert.Equal(4, _box.Recorded().Length);
    }

    [Fact]
    public void In_a_shared_cycle_another_agent_runs_the_whole_batch_again_and_each_test_is_recorded_once()
    {
        string url = _server.NewProject();
        _box.Variables["WINNOW_STORE"] = url;
        using Process first = _box.Start("run", "--cycle", "c", "--agent", "first", "--lease", "2s");
        Sandbox.WaitUntil(() => _box.Lines("pid").Length > 0 && HasInterimResults(url));
        first.Kill();
        _box.Winnow("record").Expect(0);
        Assert.InRange(_box.Recorded().Length, 1, 3);

        Finished second = _box.Winnow("run", "--cycle", "c", "--agent", "second", "--lease", "2s", "--json");
        Assert.Equal(4, second.Expect(0).Tests("passed").Length);
        Assert.Equal(4, _box.Recorded().Length);
    }

    private static bool HasInterimResults(string url)
    {
        const string Interim = """
            SELECT count(*) FROM winnow.interim i JOIN winnow.cycle c ON c.id = i.cycle WHERE project = ?
            """;
        using HistoryStore store = HistoryStore.Open(url);
        return store.Server![Interim].With(store.Server.Url.Project).Scalar() > 0;
    }
}
