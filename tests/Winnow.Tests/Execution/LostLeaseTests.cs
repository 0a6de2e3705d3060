using Winnow.Execution;
using Winnow.Model;
using Winnow.Tests.Execution.Simulation;

namespace Winnow.Tests.Execution;

/// <summary>A batch whose lease is lost runs again from its start, and only that run counts.</summary>
public sealed class LostLeaseTests(Postgres server)
{
    [Theory]
    [InlineData(QueueKind.Private)]
    [InlineData(QueueKind.Shared)]
    public void What_was_stored_of_the_lost_batch_leaves_the_history(QueueKind kind)
    {
        using var run = new SimulatedRun(kind, server);
        run.On("b", "paint-first paint-second");
        run.Runner.Scripts["paint-first"] = run.Runner.Takes(1, Outcome.Failed, Outcome.Passed);
        run.Runner.Scripts["paint-second"] = async (batch, test) =>
        {
            run.Runner.Scripts.Remove(test.Text);
            await run.Time.PassAsync(1);
            Assert.Equal(["paint-first Failed"], run.Stored());
            run.LoseLease();
            await run.Time.PassAsync(600, batch.Kill);
        };

        RunResult result = run.Run();
        Assert.Equal(["paint-first", "paint-second"], result.Names(TestStatus.Passed));
        Assert.Equal(["paint-first Passed", "paint-second Passed"], run.Stored());
        Assert.Empty(run.Problems);
    }

    [Fact]
    public void A_failure_in_a_lost_batch_does_not_halt_the_cycle_with_nothing_to_show_for_it()
    {
        using var run = new SimulatedRun(QueueKind.Shared, server) { Options = new RunOptions(FailFast: true) };
        run.On("b", "paint");
        run.Runner.Scripts["paint"] = async (batch, test) =>
        {
            run.Runner.Scripts[test.Text] = run.Runner.Takes(1, Outcome.Failed);
            await run.Runner.Takes(1, Outcome.Failed)(batch, test);
            run.LoseLease();
        };

        Assert.Equal(["paint"], run.Run().Names(TestStatus.Failed));
        Assert.Equal(2, run.Runner.Starts.Count);
    }
}
