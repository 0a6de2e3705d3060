using Winnow.Model;

namespace Winnow.Results;

/// <summary>What a report held when one of its suites began.</summary>
/// <param name="Attempts">How many attempts.</param>
/// <param name="Failures">How many tests and suites that failed in the end.</param>
/// <param name="Seconds">The time that they accounted for.</param>
internal readonly record struct SuiteStart(int Attempts, int Failures, double Seconds);

/// <summary>Collects what a reader finds, so that suites' errors and times mean the same in every format.</summary>
internal sealed class ReportBuilder(string path, Action<string> warn)
{
    /// <summary>Names the suite of an error that the report gives to none.</summary>
    public const string WholeRun = "the run";

    /// <summary>Joins a test's name to those around it, where its tool has no way of its own.</summary>
    public const string Separator = " > ";

    /// <summary>Each retry that a test claims becomes an attempt, so a higher count is cut to this.</summary>
    private const int MostRetries = 1000;

    /// <summary>Fewer seconds outside a suite's tests may be rounding, and are left to the suite around it.</summary>
    private const double LeastOverhead = 0.1;

    private readonly HashSet<string> _failedSuites = [];
    private int _failures;
    private double _seconds;

    public string Path => path;

    public List<Attempt> Attempts { get; } = [];

    /// <summary>Whether the report is read for a runner, which wants <see cref="Details"/>.</summary>
    public bool Detailed { get; init; }

    /// <inheritdoc cref="Report.Details"/>
    public Dictionary<int, CaseDetail> Details { get; } = [];

    /// <summary>Inner suites come before those around them.</summary>
    public List<SuiteOverhead> Overheads { get; } = [];

    public ReportDurations Durations { get; } = new();

    /// <summary>The attempts before a test's last one, where a report gives only their number.</summary>
    public static List<Attempt> UntimedFailures(TestId id, double count) =>
        [.. Enumerable.Repeat(new Attempt(id, Outcome.Failed, null), (int)Math.Clamp(count, 0, MostRetries))];

    public void Warn(string message) => warn($"{path}: {message}");

    public void Add(in Attempt attempt)
    {
        Attempts.Add(attempt);
        _seconds += attempt.Duration ?? 0;
        if (attempt.Outcome == Outcome.Failed)
        {
            _failures++;
        }
    }

    /// <summary>Adds a test's first attempt and its retries, in the order in which they ran.</summary>
    public void AddChain(List<Attempt> chain)
    {
        // An attempt with no time is taken to have been like the others, so that it does not pass for set-up.
        double usualSeconds = chain[^1].Duration ?? chain[0].Duration ?? 0;
        for (int retry = 0; retry < chain.Count; retry++)
        {
            Attempts.Add(chain[retry] with { Retry = retry });
            _seconds += chain[retry].Duration ?? usualSeconds;
        }

        if (chain[^1].Outcome == Outcome.Failed)
        {
            _failures++;
        }
    }

    /// <summary>Says more of the case that was added last.</summary>
    /// <param name="output">Why it failed, and what it printed.</param>
    /// <param name="holders">The files, classes and suites that hold it, nearest first.</param>
    /// <param name="onlyWarned">Whether its failure is one that the tool does not count.</param>
    public void Describe(string? output, string?[]? holders = null, bool onlyWarned = false)
    {
        if (!Detailed)
        {
            return;
        }

        Details[Attempts.Count - 1] = new CaseDetail
        {
            Output = output,
            Holders = [.. (holders ?? []).OfType<string>().Distinct()],
            OnlyWarned = onlyWarned,
        };
    }

    /// <summary>Adds an error outside any test. Several of one suite are one failure.</summary>
    public void AddError(string? suite, string? agent = null, DateTimeOffset? time = null, string? output = null)
    {
        suite = string.IsNullOrWhiteSpace(suite) ? WholeRun : suite;
        _failures++;
        if (_failedSuites.Add(suite))
        {
            Attempts.Add(new Attempt(SuiteErrors.IdOf(suite), Outcome.Failed, null) { Agent = agent, Time = time });
            Describe(output);
        }
    }

    public SuiteStart BeginSuite() => new(Attempts.Count, _failures, _seconds);

    /// <summary>Whether the suite holds a failed test or an error so far.</summary>
    public bool HasFailure(SuiteStart suite) => _failures > suite.Failures;

    /// <summary>The seconds that the suite's tests and inner suites account for so far.</summary>
    public double SecondsIn(SuiteStart suite) => _seconds - suite.Seconds;

    /// <summary>
    /// Notes the suite's time that its tests and inner suites do not account for. Where they ran in parallel they add
    /// up to more than the suite, which then has none.
    /// </summary>
    public void EndSuite(SuiteStart suite, double? seconds)
    {
        double outside = (seconds ?? 0) - SecondsIn(suite);
        if (outside < LeastOverhead)
        {
            return;
        }

        Overheads.Add(new SuiteOverhead(suite.Attempts, Attempts.Count, outside));
        _seconds += outside;
    }

    /// <summary>Fails the suite's tests that have passed.</summary>
    public void FailPassed(SuiteStart suite)
    {
        for (int i = suite.Attempts; i < Attempts.Count; i++)
        {
            if (Attempts[i].Outcome == Outcome.Passed)
            {
                Attempts[i] = Attempts[i] with { Outcome = Outcome.Failed };
                _failures++;
            }
        }
    }
}
