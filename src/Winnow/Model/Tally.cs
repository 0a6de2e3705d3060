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
    private Verdict _earlier;
    private Verdict _latest;
    private double _seconds;
    private double _latestSeconds;
    private int _timedRounds;
    private bool _timed;

    public readonly Verdict Verdict => _earlier > _latest ? _earlier : _latest;

    /// <summary>Seconds for one pass through the test: parts add up, repeats are averaged, a retry replaces its attempt.</summary>
    public readonly double? Duration => _timed ? (_seconds + _latestSeconds) / Math.Max(1, _timedRounds) : null;

    public void Add(in Attempt attempt)
    {
        if (attempt.Retry == 0)
        {
            (_earlier, _latest) = (Verdict, Verdict.Skipped);
            (_seconds, _latestSeconds) = (_seconds + _latestSeconds, 0);
            _timedRounds += attempt is { Part: 0, Duration: not null, Outcome: not Outcome.Skipped } ? 1 : 0;
        }

        _latest = attempt.Outcome switch
        {
            Outcome.Failed => Verdict.Failed,
            Outcome.Passed => _latest >= Verdict.Flaky ? Verdict.Flaky : Verdict.Passed,
            _ => _latest,
        };
        _latestSeconds = attempt.Duration ?? _latestSeconds;
        _timed |= attempt.Duration is not null;
    }
}
