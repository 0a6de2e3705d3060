namespace Winnow.Running;

/// <summary>What became of a listed test in a run.</summary>
internal enum TestStatus
{
    Passed,
    Failed,

    /// <summary>Failed, then passed on a retry.</summary>
    Flaky,

    /// <summary>The test framework skipped it.</summary>
    Skipped,

    /// <summary>It did not fit the budget.</summary>
    LeftOut,

    /// <summary>The run was cut short before it, by <c>--fail-fast</c> or an interrupt.</summary>
    Stopped,

    /// <summary>It was given to the runner, which reported nothing of it.</summary>
    Missing,
}

/// <summary>A test's status, and its attempts in order.</summary>
internal sealed record TestReport(string Id, TestStatus Status, IReadOnlyList<TestResult> Attempts);

/// <summary>The end of a run. Every listed test is in it exactly once.</summary>
/// <param name="Tests">The tests.</param>
/// <param name="Problems">Failures of the runner or the store.</param>
/// <param name="Interrupted">Whether the user stopped it.</param>
/// <param name="Elapsed">Wall time since the first batch started.</param>
internal sealed record RunResult(IReadOnlyList<TestReport> Tests, IReadOnlyList<RunnerException> Problems, bool Interrupted, TimeSpan Elapsed)
{
    /// <summary>True where the run cannot vouch for the tests it was to run.</summary>
    public bool Incomplete => Interrupted || Problems.Count > 0 || With(TestStatus.Missing).Count > 0;

    public List<string> With(TestStatus status) => [.. Tests.Where(test => test.Status == status).Select(test => test.Id)];
}

/// <summary>Hears of a run as it goes, one call at a time.</summary>
internal interface IRunObserver
{
    /// <summary>A test has a result. Comes again for each further row that fails.</summary>
    /// <param name="result">The result.</param>
    /// <param name="attempt">Which attempt it was, from 0.</param>
    /// <param name="willRetry">Whether it failed and will be tried again.</param>
    void Ended(TestResult result, int attempt, bool willRetry);

    void Problem(RunnerException problem);

    /// <summary>Comes several times a second, with what each busy agent is doing.</summary>
    void Tick(TimeSpan elapsed, IReadOnlyList<(string Agent, string? Test, TimeSpan Time)> running);
}
