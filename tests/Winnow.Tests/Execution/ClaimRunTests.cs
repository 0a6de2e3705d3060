using Winnow.Execution;
using Winnow.Model;
using Winnow.Tests.Execution.Simulation;
using Winnow.Text;

namespace Winnow.Tests.Execution;

/// <summary>Retries, timeouts and crashes within one claimed batch, on a virtual clock.</summary>
public sealed class ClaimRunTests(Postgres server) : IDisposable
{
    private readonly SimulatedRun _run = new(QueueKind.Memory, server);

    private ScriptedRunner Runner => _run.Runner;

    public void Dispose() => _run.Dispose();

    [Fact]
    public void Only_failures_are_retried_and_no_more_often_than_allowed()
    {
        _run.Options = new RunOptions(Retries: 2);
        _run.On("a", "broken flaky sound");
        Runner.Scripts["broken"] = Runner.Takes(1, Outcome.Failed);
        Runner.Scripts["flaky"] = Runner.Takes(1, Outcome.Failed, Outcome.Passed);
        RunResult result = _run.Run();
        Assert.Equal(
            [
                ["broken", "flaky", "sound"],
                ["broken", "flaky"],
                ["broken"],
            ],
            Runner.Starts
        );
        Assert.Equal(["broken"], result.Names(TestStatus.Failed));
        Assert.Equal(["flaky"], result.Names(TestStatus.Flaky));
    }

    [Fact]
    public void Each_retry_is_stored_with_its_number()
    {
        _run.Options = new RunOptions(Retries: 2);
        _run.On("a", "flaky");
        Runner.Scripts["flaky"] = Runner.Takes(1, Outcome.Failed, Outcome.Failed, Outcome.Passed);
        _run.Run();
        Assert.Equal([0, 1, 2], _run.History().Attempts.Select(attempt => attempt.Retry));
    }

    [Fact]
    public void A_skip_on_a_retry_does_not_clear_a_failure()
    {
        _run.Options = new RunOptions(Retries: 1);
        _run.On("a", "shy");
        Runner.Scripts["shy"] = Runner.Takes(1, Outcome.Failed, Outcome.Skipped);
        Assert.Equal(["shy"], _run.Run().Names(TestStatus.Failed));
    }

    [Fact]
    public void A_final_failure_is_not_retried()
    {
        _run.Options = new RunOptions(Retries: 3);
        _run.On("a", "teardown");
        Runner.Scripts["teardown"] = (batch, test) =>
        {
            batch.Report(new TestResult(test, Outcome.Failed, 0) { Final = true });
            return Task.CompletedTask;
        };
        Assert.Equal(["teardown"], _run.Run().Names(TestStatus.Failed));
        Assert.Single(Runner.Starts);
    }

    [Fact]
    public void A_retry_runs_though_the_budget_is_spent()
    {
        _run.Budget = 15;
        _run.Options = new RunOptions(Retries: 1);
        _run.On("a", "flaky");
        Runner.Scripts["flaky"] = Runner.Takes(20, Outcome.Failed, Outcome.Passed);
        Assert.Equal(["flaky"], _run.Run().Names(TestStatus.Flaky));
    }

    [Fact]
    public void Fail_fast_waits_for_the_last_attempt()
    {
        _run.Options = new RunOptions(FailFast: true, Retries: 1);
        _run.On("b", "paint-flaky", "paint-next");
        Runner.Scripts["paint-flaky"] = Runner.Takes(1, Outcome.Failed, Outcome.Passed);
        Assert.Equal(["paint-next"], _run.Run().Names(TestStatus.Passed));
    }

    [Fact]
    public void A_test_is_killed_at_its_timeout_and_the_rest_of_its_batch_starts_again()
    {
        _run.Options = new RunOptions(Timeout: TimeSpan.FromMinutes(1));
        _run.On("a", "hangs after");
        Runner.Scripts["hangs"] = Runner.Takes(600);
        RunResult result = _run.Run();
        Assert.InRange(Runner["hangs"].End, 60, 60.2);
        Assert.Equal("timed out after 1m", Assert.Single(result.Outputs).Value);
        Assert.Equal(["after"], result.Names(TestStatus.Passed));
        Assert.False(result.Incomplete);
    }

    [Fact]
    public void A_runner_that_hangs_between_tests_is_killed_and_makes_the_run_incomplete()
    {
        _run.Options = new RunOptions(Timeout: TimeSpan.FromSeconds(10));
        _run.On("a", "last");
        Runner.Scripts["last"] = async (batch, test) =>
        {
            await Runner.Takes(1)(batch, test);
            await _run.Time.PassAsync(600, batch.Kill);
        };
        Assert.True(_run.Run().Incomplete);
        Assert.StartsWith("the runner on a was stopped after 40", Assert.Single(_run.Problems));
    }

    [Fact]
    public void After_a_crash_the_unreached_tests_start_again_and_the_running_one_has_failed()
    {
        _run.On("a", "before crashes after");
        Runner.Scripts["crashes"] = (_, _) => throw new RunnerException("the host died");
        RunResult result = _run.Run();
        Assert.Equal(["after", "before"], result.Names(TestStatus.Passed));
        Assert.Equal(["crashes"], result.Names(TestStatus.Failed));
        Assert.Equal(["the host died"], _run.Problems);
    }

    [Fact]
    public void A_runner_that_crashes_before_any_test_is_not_started_again()
    {
        _run.On("a", "first second");
        Runner.Scripts["first"] = (batch, test) =>
        {
            batch.Paused(test);
            throw new RunnerException("the host did not start");
        };
        Assert.Equal(["first", "second"], _run.Run().Names(TestStatus.Missing));
        Assert.Single(Runner.Starts);
    }

    [Fact]
    public void Of_tests_that_ran_side_by_side_at_a_crash_each_runs_alone_and_the_culprit_fails()
    {
        _run.On("a", "beside crashes after");
        Runner.Scripts["beside"] = (batch, test) =>
            batch.Tests.Length > 1 ? Task.CompletedTask : Runner.Takes(1)(batch, test);
        Runner.Scripts["crashes"] = (_, _) => throw new RunnerException("the host died");
        RunResult result = _run.Run();
        Assert.Equal(["after", "beside"], result.Names(TestStatus.Passed));
        Assert.Equal(["crashes"], result.Names(TestStatus.Failed));
    }

    [Fact]
    public void A_crash_that_comes_before_any_word_of_its_test_costs_only_that_test_and_says_why()
    {
        _run.On("a", "first silent third fourth fifth");
        Runner.Scripts["silent"] = (batch, test) =>
        {
            batch.Paused(test);
            throw new RunnerException("the host died");
        };
        RunResult result = _run.Run();
        Assert.Equal(4, result.Names(TestStatus.Passed).Length);
        Assert.Equal("the host died", result.Tests.Single(test => test.Status == TestStatus.Missing).Cause);
    }

    [Fact]
    public void A_test_with_no_result_has_the_cause_that_the_runner_gave()
    {
        _run.On("a", "renamed");
        Runner.Scripts["renamed"] = (batch, test) =>
        {
            batch.Unreported(test, "its name changed");
            return Task.CompletedTask;
        };
        Assert.Equal("its name changed", Assert.Single(_run.Run().Tests).Cause);
    }

    [Fact]
    public void A_run_that_stopped_for_a_failure_that_was_then_withdrawn_is_incomplete()
    {
        _run.Options = new RunOptions(FailFast: true);
        _run.On("b", "paint-withdrawn", "paint-next");
        Runner.Scripts["paint-withdrawn"] = async (batch, test) =>
        {
            await Runner.Takes(1, Outcome.Failed)(batch, test);
            batch.Overrule(test, Outcome.Skipped);
        };
        Assert.True(_run.Run().Incomplete);
    }

    [Fact]
    public void The_first_batch_starts_however_small_the_budget_is()
    {
        _run.Budget = 0.001;
        _run.On("a", "first", "second");
        RunResult result = _run.Run();
        Assert.Equal(["first"], result.Names(TestStatus.Passed));
        Assert.Equal(["second"], result.Names(TestStatus.LeftOut));
    }
}
