using System.Diagnostics;

namespace Winnow.Tests.Execution;

/// <summary>The watchdog is a bash script, which the user's settings for bash must not disturb.</summary>
public sealed class WatchdogTests : IDisposable
{
    private readonly Sandbox _box = new();

    public WatchdogTests() => Needs.Require(OperatingSystem.IsLinux(), "Linux");

    public void Dispose() => _box.Dispose();

    [Fact]
    public void An_idle_limit_for_shells_stops_no_test()
    {
        _box.Variables["TMOUT"] = "1";
        _box.Lab(["slow"], "sleep 2");
        Assert.Equal(["slow"], _box.Winnow("run", "--json").Expect(0).Tests("passed"));
    }

    [Fact]
    public void A_start_up_file_that_sets_errexit_does_not_keep_it_from_stopping_a_test()
    {
        _box.Variables["BASH_ENV"] = _box.Write("start-up.sh", "set -e");
        _box.Lab(["slow"], "echo $$ > pid; sleep 300");
        using Process winnow = _box.Start("run");
        Sandbox.WaitUntil(() => _box.Lines("pid").Length > 0);
        winnow.Kill();
        Sandbox.WaitUntil(() => ScriptLab.IsGone(_box.Lines("pid")[0]));
    }
}
