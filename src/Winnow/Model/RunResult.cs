namespace Winnow.Model;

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
internal sealed record TestReport(string Id, TestStatus Status, IReadOnlyList<TestResult> Attempts)
{
    /// <summary>What explains its last failure.</summary>
    public string? Output => Attempts.LastOrDefault(attempt => !string.IsNullOrEmpty(attempt.Output))?.Output;
}

/// <summary>The end of a run. Every listed test is in it exactly once.</summary>
/// <param name="Tests">The tests.</param>
/// <param name="Problems">Failures of the runner or the store.</param>
/// <param name="Interrupted">Whether the user stopped it.</param>
/// <param name="Elapsed">Wall time since the first batch started.</param>
internal sealed record RunResult(
    IReadOnlyList<TestReport> Tests,
    IReadOnlyList<RunnerException> Problems,
    bool Interrupted,
    TimeSpan Elapsed
)
{
    /// <summary>True where the run cannot vouch for the tests it was to run.</summary>
    public bool Incomplete => Interrupted || Problems.Count > 0 || With(TestStatus.Missing).Count > 0;

    public IReadOnlyList<BatchTiming> Timings { get; init; } = [];

    public IEnumerable<Attempt> Attempts =>
        Tests.SelectMany(test => test.Attempts).SelectMany(result => result.Attempts());

    public IEnumerable<KeyValuePair<string, string>> Outputs =>
        Tests.Where(test => test.Output is not null).Select(test => KeyValuePair.Create(test.Id, test.Output!));

    /// <summary>The tests that have a result.</summary>
    public IEnumerable<TestReport> Ran => Tests.Where(test => test.Attempts.Count > 0);

    /// <summary>The tests with no result.</summary>
    public IEnumerable<string> Unrun => Tests.Where(test => test.Attempts.Count == 0).Select(test => test.Id);

    public List<string> With(TestStatus status) =>
        [.. Tests.Where(test => test.Status == status).Select(test => test.Id)];
}

/// <summary>Where a batch's seconds went.</summary>
/// <param name="Group">Its tests' group.</param>
/// <param name="Startup">Before its first test and after its last.</param>
/// <param name="Busy">From the first test's start to the last one's end.</param>
/// <param name="TestTime">The sum of its tests' durations.</param>
internal sealed record BatchTiming(string Group, double Startup, double Busy, double TestTime);
