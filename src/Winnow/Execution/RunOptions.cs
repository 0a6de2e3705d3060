namespace Winnow.Execution;

/// <summary>How failures, hangs and output are dealt with.</summary>
/// <param name="FailFast">Whether to start no more tests once one has failed for good.</param>
/// <param name="Retries">How many more attempts a failed test gets.</param>
/// <param name="Timeout">The longest a test may run, where no rule says otherwise.</param>
internal sealed record RunOptions(bool FailFast = false, int Retries = 0, TimeSpan? Timeout = null)
{
    /// <summary>How long to spend on confirming results among other units, in place of the usual time.</summary>
    public TimeSpan? ConfirmTime { get; init; }

    /// <summary>Whether to keep what the tests that do not fail print.</summary>
    public bool Verbose { get; init; }

    /// <summary>Whether the runner's arguments may select only a part of each test.</summary>
    public bool InPart { get; init; }

    /// <summary>How much longer than a test's timeout a runner may be silent with no test running.</summary>
    public static readonly TimeSpan StartupPatience = TimeSpan.FromSeconds(30);
}
