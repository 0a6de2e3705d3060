namespace Winnow.Model;

/// <summary>What came of a run, or of one batch of it. Each of its tests is in it exactly once.</summary>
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
    public IReadOnlyList<BatchTiming> Timings { get; init; } = [];

    /// <summary>True where the run cannot vouch for the tests it was to run.</summary>
    public bool Incomplete => Interrupted || Problems.Count > 0 || Has(TestStatus.Missing);

    /// <summary>The tests that have a result.</summary>
    public IEnumerable<TestReport> Ran => Tests.Where(test => test.Ran);

    /// <summary>The tests with no result.</summary>
    public IEnumerable<TestId> Unrun => Tests.Where(test => !test.Ran).Select(test => test.Id);

    public IEnumerable<Attempt> Attempts =>
        Tests.SelectMany(test => test.Attempts).SelectMany(result => result.Attempts());

    /// <summary>What explains each failure.</summary>
    public IEnumerable<KeyValuePair<TestId, string>> Outputs =>
        Tests.Where(test => test.Output is not null).Select(test => KeyValuePair.Create(test.Id, test.Output!));

    /// <summary>A run that ended before any test.</summary>
    public static RunResult Broken(Exception error) => new([], [RunnerException.From(error)], false, TimeSpan.Zero);

    public bool Has(TestStatus status) => Tests.Any(test => test.Status == status);

    public List<TestId> With(TestStatus status) =>
        [.. Tests.Where(test => test.Status == status).Select(test => test.Id)];

    public RunResult WithProblem(RunnerException problem) => this with { Problems = [.. Problems, problem] };
}
