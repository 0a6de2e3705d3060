using System.Diagnostics;

namespace Winnow.WindowsTests;

public sealed class ProcessTests : IDisposable
{
    private readonly Project _project = new();

    public void Dispose() => _project.Dispose();

    [Fact]
    public void A_timeout_stops_a_grandchild_whose_parent_has_gone()
    {
        _project.Configure(["tree"], $"run = {Project.ProbeCommand("{test}")}");

        Process winnow = _project.Start("run", "--timeout", "20s", "--json");
        using Process sleeper = _project.Sleeper();
        Finished run = Project.Wait(winnow).Expect(1);

        Assert.Equal(["tree"], run.Tests("failed"));
        Assert.Contains("timed out", run.Error);
        Assert.True(sleeper.HasExited);
    }

    [Fact]
    public void Killing_winnow_stops_all_that_its_tests_started()
    {
        _project.Configure(["tree"], $"run = {Project.ProbeCommand("{test}")}");
        using Process winnow = _project.Start("run");
        using Process sleeper = _project.Sleeper();

        winnow.Kill(entireProcessTree: false);

        Project.WaitUntil(() => sleeper.HasExited);
    }

    [Fact]
    public void A_server_that_holds_the_output_of_the_list_neither_blocks_the_run_nor_is_killed()
    {
        _project.Configure([], $"run = {Project.ProbeCommand("note", "{test}")}", list: Project.ProbeCommand("orphan"));

        Process winnow = _project.Start("run", "--json");
        using Process sleeper = _project.Sleeper();
        Project.WaitUntil(() => winnow.HasExited);

        Assert.False(sleeper.WaitForExit(TimeSpan.FromSeconds(1)));
        sleeper.Kill();
        Assert.Equal(["left"], Project.Wait(winnow).Expect(0).Tests("passed"));
    }
}
