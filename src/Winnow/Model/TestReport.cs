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

    /// <summary>It failed, and a rule keeps that from failing the run.</summary>
    FailedInQuarantine,
}

/// <summary>A test's status, and its attempts in order.</summary>
internal sealed record TestReport(TestId Id, TestStatus Status, IReadOnlyList<TestResult> Attempts)
{
    public bool Ran => Attempts.Count > 0;

    /// <summary>What explains its last failure.</summary>
    public string? Output => Attempts.LastOrDefault(attempt => !string.IsNullOrEmpty(attempt.Output))?.Output;

    /// <summary>What its last attempt printed, beside what explains a failure.</summary>
    public string? Printed => Attempts is [.., TestResult last] ? last.Printed : null;

    /// <summary>In words, why it is missing, if that is known, or left out for other than the budget.</summary>
    public string? Cause { get; init; }

    /// <summary>The company without which its outcome was another.</summary>
    public Reach? Needs => Attempts.Max(attempt => attempt.Needs);

    /// <summary>Whether a rule keeps its failures from failing the run.</summary>
    public bool Quarantined { get; init; }

    /// <summary>A test with no result, and the reason.</summary>
    public static TestReport Unrun(TestId id, TestStatus reason) => new(id, reason, []);

    /// <summary>A test with at least one attempt. Only a last one that passes clears a failure.</summary>
    public static TestReport Of(TestId id, IReadOnlyList<TestResult> attempts)
    {
        bool everFailed = attempts.Any(attempt => attempt.Outcome == Outcome.Failed || attempt.Reruns > 0);
        TestStatus status = attempts[^1].Outcome switch
        {
            Outcome.Passed when everFailed => TestStatus.Flaky,
            Outcome.Passed => TestStatus.Passed,
            Outcome.Skipped when !everFailed => TestStatus.Skipped,
            _ => TestStatus.Failed,
        };
        return new TestReport(id, status, attempts);
    }

    public TestReport InQuarantine() =>
        this with
        {
            Quarantined = true,
            Status = Status == TestStatus.Failed ? TestStatus.FailedInQuarantine : Status,
        };

    /// <summary>Two reports of one test as one. The worse result stands, and any result outranks none.</summary>
    public TestReport Join(TestReport later)
    {
        TestStatus status = Gravity(later.Status) > Gravity(Status) ? later.Status : Status;
        return new TestReport(Id, status, [.. Attempts, .. later.Attempts]) { Cause = Cause ?? later.Cause };
    }

    private static int Gravity(TestStatus status) =>
        status switch
        {
            TestStatus.Failed => 4,
            TestStatus.Flaky => 3,
            TestStatus.Passed => 2,
            TestStatus.Skipped => 1,
            _ => 0,
        };
}
