namespace Winnow.Replaying;

/// <summary>
/// What a ranker caught over a history. A figure is null where no cycle gives it a meaning. With n tests, F failing,
/// and p the share of those found, NAPFD is p - (sum of the found failures' ranks) / (F n) + p / (2 n).
/// </summary>
internal sealed class ReplayScore
{
    /// <summary>In a smaller cycle, one rank more or less would swamp NAPFD.</summary>
    public const int FewestTestsScored = 6;

    private readonly List<(string Cycle, double Napfd)> _curve = [];

    // Counts for each kind of failure.
    private readonly long[] _failures = new long[Enum.GetValues<FailureKind>().Length];
    private readonly long[] _caught = new long[Enum.GetValues<FailureKind>().Length];

    private double _timeWeightedSum;
    private double _recallSum;
    private double _secondsToFirstFailures;
    private double _secondsSpent;
    private double _secondsOfAllTests;
    private int _buildsCaught;

    public int Cycles { get; private set; }

    public int FailingCycles { get; private set; }

    /// <summary>
    /// Each cycle with a failure, enough tests and some duration, and its NAPFD. The next three means are over these.
    /// </summary>
    public IReadOnlyList<(string Cycle, double Napfd)> Curve => _curve;

    public double? Napfd => Mean(_curve.Sum(point => point.Napfd), _curve.Count);

    public double? TimeWeightedNapfd => Mean(_timeWeightedSum, _curve.Count);

    public double? FailuresCaught => Mean(_recallSum, _curve.Count);

    /// <summary>The share of all failing cycles in which at least one failure was found.</summary>
    public double? BuildsCaught => Mean(_buildsCaught, FailingCycles);

    /// <summary>Mean seconds until the first failing test ended, where one ran.</summary>
    public double? TimeToFirstFailure => Mean(_secondsToFirstFailures, _buildsCaught);

    public double? TimeSaved => 1 - Mean(_secondsSpent, _secondsOfAllTests);

    /// <summary>Failures of tests whose previous result was no failure, over all cycles.</summary>
    public Catch FirstFailures => CatchOf(FailureKind.FirstEver, FailureKind.AfterRecovery);

    /// <summary>Those of them whose tests had never failed.</summary>
    public Catch FirstEverFailures => CatchOf(FailureKind.FirstEver);

    public Catch RepeatFailures => CatchOf(FailureKind.Repeat);

    /// <summary>Scores the steps. Those of several replays give the mean of all.</summary>
    public static ReplayScore Of(IEnumerable<ReplayStep> steps)
    {
        var score = new ReplayScore();
        foreach (ReplayStep step in steps)
        {
            score.Add(step);
        }

        return score;
    }

    public void Add(ReplayStep step)
    {
        ReplayCycle cycle = step.Cycle;
        List<int> ran = step.Ran;
        double elapsed = 0;
        double found = 0;
        double rankSum = 0;
        double midpointSum = 0;
        for (int rank = 1; rank <= ran.Count; rank++)
        {
            int test = ran[rank - 1];
            elapsed += cycle.Durations[test];
            if (!cycle.Failed(test))
            {
                continue;
            }

            if (found == 0)
            {
                _buildsCaught++;
                _secondsToFirstFailures += elapsed;
            }

            found++;
            rankSum += rank;
            midpointSum = midpointSum + elapsed - (cycle.Durations[test] / 2);
        }

        int tests = cycle.Ids.Length;
        double total = cycle.Durations.Sum();
        double failures = Enumerable.Range(0, tests).Count(cycle.Failed);
        Cycles++;
        _secondsSpent += elapsed;
        _secondsOfAllTests += total;
        if (failures == 0)
        {
            return;
        }

        FailingCycles++;
        CountKinds(step);
        if (tests >= FewestTestsScored && total > 0)
        {
            double recall = found / failures;
            _curve.Add((cycle.Name, recall - (rankSum / (failures * tests)) + (recall / (2 * tests))));
            _timeWeightedSum += recall - (midpointSum / (failures * total));
            _recallSum += recall;
        }
    }

    private static double? Mean(double sum, double count) => count > 0 ? sum / count : null;

    private Catch CatchOf(params FailureKind[] kinds) =>
        new(kinds.Sum(kind => _failures[(int)kind]), kinds.Sum(kind => _caught[(int)kind]));

    private void CountKinds(ReplayStep step)
    {
        HashSet<int> ran = [.. step.Ran.Where(step.Cycle.Failed)];
        FailureKind[] kinds = step.Cycle.FailureKinds;
        for (int test = 0; test < kinds.Length; test++)
        {
            _failures[(int)kinds[test]]++;
            _caught[(int)kinds[test]] += ran.Contains(test) ? 1 : 0;
        }
    }
}
