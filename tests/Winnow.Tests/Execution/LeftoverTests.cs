using System.Diagnostics;
using System.Globalization;
using Winnow.Processes;

namespace Winnow.Tests.Execution;

/// <summary>Processes that outlive the test or tool that started them, and hold its pipes.</summary>
public sealed class LeftoverTests : IDisposable
{
    private readonly Sandbox _box = new();

    public LeftoverTests() => Needs.Require(OperatingSystem.IsLinux(), "Linux");

    public void Dispose()
    {
        foreach (string pid in _box.Lines("pids").Where(pid => !ScriptLab.IsGone(pid)))
        {
            using var process = Process.GetProcessById(int.Parse(pid, CultureInfo.InvariantCulture));
            process.Kill();
        }

        _box.Dispose();
    }

    [Theory]
    [InlineData("sleep 600")]
    [InlineData("setsid sleep 600")]
    public void What_a_test_leaves_serves_later_tests_and_is_named(string server)
    {
        const string InTurn = "[[rule]]\nmatch = 'uses'\nafter = ['starts']";
        string script = $"if [ $1 = uses ]; then kill -0 $(cat pids); else {server} & echo $! >> pids; fi";
        _box.Lab(["starts", "uses"], script, InTurn);

        Finished run = _box.Winnow("run").Expect(0);

        Assert.Contains($"did not stop: process {_box.Lines("pids").Single()} 'sleep 600'", run.Error);
    }

    [Fact]
    public void What_a_pytest_test_leaves_is_named_whatever_its_environment()
    {
        _box.Write(
            "winnow.toml",
            $"runner = 'pytest'\n[pytest]\ncommand = ['{Needs.Pytest()}', '-m', 'pytest', '-s']\n"
        );
        _box.Write(
            "test_a.py",
            """
            import pathlib, subprocess
            def test_a():
                pathlib.Path("pids").write_text(str(subprocess.Popen(["/bin/sleep", "600"], env={}).pid))
            """
        );

        Finished run = _box.Winnow("run").Expect(0);

        Assert.Contains($"did not stop: process {_box.Lines("pids").Single()} ", run.Error);
    }

    [Fact]
    public void A_listing_ends_with_its_command()
    {
        _box.Lab(["a", "b"], "exit 0");
        _box.Replace(
            "winnow.toml",
            "['cat', 'tests.txt']",
            "['sh', '-c', 'sleep 600 & echo $! >> pids; cat tests.txt']"
        );

        Finished plan = _box.Winnow("plan", "--json").Expect(0);

        Assert.Equal(["a", "b"], plan.Tests().Order());
        Assert.Contains("the list command ended and left a process that holds its output", plan.Error);
    }

    [Fact]
    public async Task A_slow_reader_loses_nothing_that_the_program_wrote()
    {
        CancellationToken cancel = TestContext.Current.CancellationToken;
        var launch = new Launch(["sh", "-c", "sleep 600 & echo $! >> pids; seq 9000"], _box.Root) { Piped = true };
        await using ChildProcess child = ChildProcess.Start(launch);
        await child.Exited;
        await Task.Delay(TimeSpan.FromMilliseconds(700), cancel);

        Assert.EndsWith("\n8999\n9000\n", await child.Replies.ReadToEndAsync(cancel));
    }
}
