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

    /// <summary>Whether the tests that a change cannot reach were left out.</summary>
    public bool OnlyAffected { get; init; }

    /// <summary>The options, as typed, that may have kept tests out of the list. Null where there were none.</summary>
    public string? NarrowedBy { get; init; }

    /// <summary>The tests that failed in the run that this one completes. They are not among its own.</summary>
    public IReadOnlyList<TestId> FailedEarlier { get; init; } = [];

    /// <summary>The verdict, for people.</summary>
    public string VerdictWords
    {
        get
        {
            if (Incomplete)
            {
                return "Incomplete";
            }

            if (Has(TestStatus.Failed))
            {
                return "Failed";
            }

            return FailedEarlier.Count > 0 ? "No further failure" : "Passed";
        }
    }

    /// <summary>In words, what became of the tests that were left out.</summary>
    public string LeftOutWords => OnlyAffected ? "left out as unaffected, or for a budget" : "left out for the budget";

    /// <summary>True where the run cannot vouch for the tests it was to run.</summary>
    public bool Incomplete => Interrupted || Problems.Count > 0 || Has(TestStatus.Missing) || StoppedForNothing;

    /// <summary>A tool may withdraw the failure that stopped the run, as Robot does when a teardown skips.</summary>
    private bool StoppedForNothing => Has(TestStatus.Stopped) && !Has(TestStatus.Failed);

    /// <summary>How many of its tests are quarantined, whatever became of them.</summary>
    public int Quarantined => Tests.Count(test => test.Quarantined);

    /// <summary>The tests that have a result.</summary>
    public IEnumerable<TestReport> Ran => Tests.Where(test => test.Ran);

    /// <summary>How many tests the tool itself would count among those.</summary>
    public int Rows => Ran.Sum(test => test.Attempts[0].Rows);

    /// <summary>The tests with no result.</summary>
    public IEnumerable<TestId> Unrun => Tests.Where(test => !test.Ran).Select(test => test.Id);

    public IEnumerable<Attempt> Attempts =>
        Tests.SelectMany(test => test.Attempts).SelectMany(result => result.Attempts());

    /// <summary>What explains each failure.</summary>
    public IEnumerable<KeyValuePair<TestId, string>> Outputs =>
        Tests.Where(test => test.Output is not null).Select(test => KeyValuePair.Create(test.Id, test.Output!));

    /// <summary>The tests whose outcome changed in their usual company.</summary>
    public IEnumerable<Dependence> Dependences =>
        Tests.Where(test => test.Needs is not null).Select(test => new Dependence(test.Id, test.Needs!.Value));

    /// <summary>A run that ended before any test.</summary>
    public static RunResult Broken(Exception error) => new([], [RunnerException.From(error)], false, TimeSpan.Zero);

    /// <summary>
    /// Several batches' results as one. A runner may report a test that it was not asked for, so a test can be in more
    /// than one.
    /// </summary>
    public static RunResult Join(IEnumerable<RunResult> batches)
    {
        var tests = new OrderedDictionary<TestId, TestReport>();
        var problems = new List<RunnerException>();
        var timings = new List<BatchTiming>();
        foreach (RunResult batch in batches)
        {
            problems.AddRange(batch.Problems);
            timings.AddRange(batch.Timings);
            foreach (TestReport test in batch.Tests)
            {
                tests[test.Id] = tests.TryGetValue(test.Id, out TestReport? earlier) ? earlier.Join(test) : test;
            }
        }

        return new RunResult([.. tests.Values], problems, Interrupted: false, TimeSpan.Zero) { Timings = timings };
    }

    /// <summary>The result with the tests that ran first, and then all the others of a suite.</summary>
    /// <param name="suite">The tests to account for.</param>
    /// <param name="whyUnrun">The status of a test of which nothing is known yet.</param>
    public RunResult Covering(IEnumerable<TestId> suite, Func<TestId, TestStatus> whyUnrun)
    {
        Dictionary<TestId, TestReport> known = Tests.ToDictionary(test => test.Id);
        List<TestReport> tests = [.. Ran];
        foreach (TestId id in suite)
        {
            TestReport test = known.GetValueOrDefault(id) ?? TestReport.Unrun(id, whyUnrun(id));
            if (!test.Ran)
            {
                tests.Add(test);
            }
        }

        return this with
        {
            Tests = tests,
        };
    }

    /// <summary>The result once the lab's quarantine has been applied.</summary>
    public RunResult Quarantining(Lab lab) =>
        lab.HasQuarantine
            ? this with
            {
                Tests = [.. Tests.Select(test => lab.IsQuarantined(test.Id) ? test.InQuarantine() : test)],
            }
            : this;

    /// <summary>The result with a cause for each left-out test that has one.</summary>
    public RunResult Explaining(Func<TestId, string?> whyLeftOut)
    {
        return this with { Tests = [.. Tests.Select(Explained)] };

        TestReport Explained(TestReport test) =>
            test.Status == TestStatus.LeftOut && whyLeftOut(test.Id) is { } cause ? test with { Cause = cause } : test;
    }

    public bool Has(TestStatus status) => Tests.Any(test => test.Status == status);

    public List<TestId> With(TestStatus status) =>
        [.. Tests.Where(test => test.Status == status).Select(test => test.Id)];

    public RunResult WithProblem(RunnerException problem) => this with { Problems = [.. Problems, problem] };
}
