using Winnow.Execution;
using Winnow.Execution.Queues;
using Winnow.Model;
using Winnow.Tests.Execution.Simulation;
using Winnow.Text;

namespace Winnow.Tests.Execution;

public sealed class MemoryQueueTests(Postgres server) : QueueContract(QueueKind.Memory, server);

public sealed class PrivatePostgresQueueTests(Postgres server) : QueueContract(QueueKind.Private, server);

public sealed class SharedPostgresQueueTests(Postgres server) : QueueContract(QueueKind.Shared, server);

/// <summary>
/// What every <see cref="IWorkQueue"/> promises. The rules are written twice, in C# and in SQL, and this keeps them the
/// same. <see cref="SimulatedRun"/> says what the tests' names mean.
/// </summary>
public abstract class QueueContract(QueueKind kind, Postgres server) : IDisposable
{
    private readonly SimulatedRun _run = new(kind, server);

    private ScriptedRunner Runner => _run.Runner;

    public void Dispose()
    {
        _run.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void Each_agent_runs_its_own_batches_once_and_in_order()
    {
        _run.On("a", "a1", "a2", "a3");
        _run.On("b", "b1", "b2", "b3");
        _run.Run();
        Assert.Equal(["a1", "a2", "a3"], RanOn("a"));
        Assert.Equal(["b1", "b2", "b3"], RanOn("b"));
    }

    [Fact]
    public void An_idle_agent_takes_over_from_a_busy_one()
    {
        _run.On("a", "stuck", "a2", "a3");
        _run.On("b", "b1");
        Runner.Scripts["stuck"] = Runner.Takes(40);
        _run.Run();
        Assert.Equal(["b1", "a2", "a3"], RanOn("b"));
    }

    [Fact]
    public void An_agent_never_takes_over_what_it_does_not_suit()
    {
        _run.On("b", "paint1", "paint2");
        _run.Run();
        Assert.Equal(["paint1", "paint2"], RanOn("b"));
    }

    [Fact]
    public void A_resource_has_one_holder_at_a_time()
    {
        _run.On("a", "meter1", "meter2");
        _run.On("b", "meter3", "meter4");
        Assert.Equal(4, _run.Run().With(TestStatus.Passed).Count);
        Assert.All(Runner.Executions.Zip(Runner.Executions.Skip(1)), pair =>
            Assert.True(pair.First.End <= pair.Second.Start)
        );
    }

    [Fact]
    public void An_agent_that_waits_for_a_resource_does_other_work_meanwhile()
    {
        _run.On("a", "meter1");
        _run.On("b", "meter2", "plain");
        _run.Run();
        Assert.True(Runner["plain"].Start < Runner["meter1"].End);
    }

    [Fact]
    public void A_batch_waits_for_all_that_it_follows()
    {
        _run.On("a", "setup1", "setup2");
        _run.On("b", "late");
        Runner.Scripts["setup1"] = Runner.Takes(25);
        _run.Run();
        Assert.True(Runner["late"].Start >= Math.Max(Runner["setup1"].End, Runner["setup2"].End));
    }

    [Fact]
    public void A_cohort_stays_on_one_agent_while_another_is_idle()
    {
        _run.On("a", "pair1", "pair2", "pair3");
        _run.Run();
        Assert.Equal(["pair1", "pair2", "pair3"], RanOn("a"));
    }

    [Fact]
    public void Spare_work_runs_after_the_planned_for_as_long_as_time_remains()
    {
        _run.Budget = 25;
        _run.On("a", "a1");
        _run.On("b", "b1");
        _run.Spare("spare1", "spare2", "spare3");
        RunResult result = _run.Run();
        Assert.Equal(["a1", "b1", "spare1", "spare2"], result.Names(TestStatus.Passed));
        Assert.Equal(["spare3"], result.Names(TestStatus.LeftOut));
        Assert.True(Runner["spare1"].Start >= ScriptedRunner.UsualSeconds);
    }

    [Fact]
    public void What_no_time_is_left_for_is_left_out_unless_it_must_always_run()
    {
        _run.Budget = 15;
        _run.On("a", "a1", "a2", "always");
        _run.On("b", "b1");
        RunResult result = _run.Run();
        Assert.Equal(["a1", "always", "b1"], result.Names(TestStatus.Passed));
        Assert.Equal(["a2"], result.Names(TestStatus.LeftOut));
        Assert.False(result.Incomplete);
    }

    [Fact]
    public void The_rest_of_a_batch_is_left_out_when_the_time_ends_in_it()
    {
        _run.Budget = 15;
        _run.On("b", "paint1 paint2 paint3");
        RunResult result = _run.Run();
        Assert.Equal(["paint3"], result.Names(TestStatus.LeftOut));
        Assert.False(result.Incomplete);
    }

    [Fact]
    public void What_must_follow_a_left_out_test_is_left_out_too()
    {
        _run.Budget = 15;
        _run.On("a", "a1", "setup");
        _run.On("b", "b1", "late");
        Assert.Equal(["late", "setup"], _run.Run().Names(TestStatus.LeftOut));
    }

    [Fact]
    public void A_halt_starts_nothing_more_on_any_agent()
    {
        _run.Options = new RunOptions(FailFast: true);
        _run.On("a", "broken", "a2");
        _run.On("b", "b1", "b2");
        Runner.Scripts["broken"] = Runner.Takes(5, Outcome.Failed);
        RunResult result = _run.Run();
        Assert.Equal(["b1"], result.Names(TestStatus.Passed));
        Assert.Equal(["a2", "b2"], result.Names(TestStatus.Stopped));
    }

    [Fact]
    public void A_test_that_its_runner_passes_over_is_missing_and_is_not_handed_out_again()
    {
        _run.On("a", "silent a2");
        Runner.Scripts["silent"] = (_, _) => Task.CompletedTask;
        RunResult result = _run.Run();
        Assert.Equal(["silent"], result.Names(TestStatus.Missing));
        Assert.True(result.Incomplete);
        Assert.Single(Runner.Starts);
    }

    [Fact]
    public void An_interrupt_kills_what_runs_and_keeps_what_has_ended()
    {
        _run.On("b", "paint1 paint2", "paint3");
        Runner.Scripts["paint2"] = (batch, test) =>
        {
            _run.Interrupt();
            return Runner.Takes(600)(batch, test);
        };
        RunResult result = _run.Run();
        Assert.True(result.Interrupted);
        Assert.Equal(["paint2", "paint3"], result.Names(TestStatus.Stopped));
        Assert.Equal(["paint1 Passed"], _run.Stored());
    }

    [Fact]
    public void A_result_is_stored_within_a_second_while_its_batch_goes_on_and_only_once()
    {
        string[] storedMeanwhile = [];
        _run.On("a", "first second");
        Runner.Scripts["second"] = async (batch, test) =>
        {
            await _run.Time.PassAsync(1);
            storedMeanwhile = _run.Stored();
            await Runner.Takes(5)(batch, test);
        };
        _run.Run();
        Assert.Equal(["first Passed"], storedMeanwhile);
        Assert.Equal(["first Passed", "second Passed"], _run.Stored());
    }

    [Fact]
    public void A_row_that_fails_after_its_test_was_stored_changes_that_one_attempt()
    {
        _run.On("a", "rows");
        Runner.Scripts["rows"] = async (batch, test) =>
        {
            await Runner.Takes(1)(batch, test);
            await _run.Time.PassAsync(1);
            Assert.Equal(["rows Passed"], _run.Stored());
            await Runner.Takes(2, Outcome.Failed)(batch, test);
        };
        Assert.Equal(["rows"], _run.Run().Names(TestStatus.Failed));
        Attempt stored = Assert.Single(_run.History().Attempts);
        Assert.Equal((Outcome.Failed, 3), (stored.Outcome, stored.Duration));
    }

    [Fact]
    public void A_failure_that_another_batch_reports_unasked_is_not_hidden_by_a_pass()
    {
        _run.On("b", "paint1", "paint2");
        Runner.Scripts["paint1"] = (batch, test) =>
        {
            batch.Report(new TestResult(new TestId("paint2"), Outcome.Failed, 1));
            return Runner.Takes(1)(batch, test);
        };
        Assert.Equal(["paint2"], _run.Run().Names(TestStatus.Failed));
    }

    [Fact]
    public void The_closed_cycle_names_the_tests_that_did_not_run()
    {
        _run.Budget = 15;
        _run.On("a", "a1", "a2");
        _run.On("b", "b1");
        _run.Spare("spare");
        _run.Run();
        Assert.Equal(["a2", "spare"], _run.History().Unrun!.Select(test => test.Text));
    }

    private IEnumerable<string> RanOn(string agent) =>
        Runner.Executions.Where(execution => execution.Agent == agent).Select(execution => execution.Test);
}
