namespace Winnow.Model;

/// <summary>What all of a test's attempts in one cycle amount to, from best to worst.</summary>
internal enum Verdict : byte
{
    Skipped,
    Passed,

    /// <summary>Failed, then passed on a retry.</summary>
    Flaky,
    Failed,
}

/// <summary>
/// Folds a test's attempts in one cycle. Only a retry can clear a failure: a pass by another test of the same name,
/// or on another agent, lets it stand.
/// </summary>
internal struct Tally
{
    // A chain is a first attempt with its retries. The latest is kept apart, because a retry may still change it.
    private Verdict _earlierVerdict;
    private Verdict _latestVerdict;
    private double _earlierSeconds;
    private double _latestSeconds;
    private int _timedRounds;
    private bool _timed;

    public readonly Verdict Verdict => _earlierVerdict > _latestVerdict ? _earlierVerdict : _latestVerdict;

    /// <summary>
    /// Seconds for one pass through the test: parts add up, repeats are averaged, a retry replaces its attempt.
    /// </summary>
    public readonly double? Duration => _timed ? (_earlierSeconds + _latestSeconds) / Math.Max(1, _timedRounds) : null;

    public static Tally Of(IEnumerable<Attempt> attempts)
    {
        var tally = new Tally();
        foreach (Attempt attempt in attempts)
        {
            tally.Add(attempt);
        }

        return tally;
    }

    public void Add(in Attempt attempt)
    {
        if (attempt.Retry == 0)
        {
            BeginChain(attempt);
        }

        if (attempt.Outcome == Outcome.Failed)
        {
            _latestVerdict = Verdict.Failed;
        }
        else if (attempt.Outcome == Outcome.Passed)
        {
            _latestVerdict = _latestVerdict >= Verdict.Flaky ? Verdict.Flaky : Verdict.Passed;
        }

        if (attempt.Duration is { } seconds)
        {
            _latestSeconds = seconds;
            _timed = true;
        }
    }

    private void BeginChain(in Attempt first)
    {
        _earlierVerdict = Verdict;
        _earlierSeconds += _latestSeconds;
        _latestVerdict = Verdict.Skipped;
        _latestSeconds = 0;
        if (first is { Part: 0, Duration: not null, Outcome: not Outcome.Skipped })
        {
            _timedRounds++;
        }
    }
}
