namespace Winnow.Replaying;

/// <summary>What a ranker caught over a history. A figure is null where no cycle gives it a meaning.</summary>
internal sealed class ReplayScore
{
    /// <summary>In a smaller cycle, one rank more or less would swamp NAPFD.</summary>
    public const int FewestTestsScored = 6;

    private readonly List<(string Cycle, double Napfd)> _curve = [];
    private double _timeWeighted,
        _recall,
        _waited,
        _spent,
        _total;
    private int _caught;

    public int Cycles { get; private set; }

    public int FailingCycles { get; private set; }

    /// <summary>Each cycle with a failure, enough tests and some duration, and its NAPFD. The first three means are over these.</summary>
    public IReadOnlyList<(string Cycle, double Napfd)> Curve => _curve;

    public double? Napfd => Mean(_curve.Sum(point => point.Napfd), _curve.Count);

    public double? TimeWeightedNapfd => Mean(_timeWeighted, _curve.Count);

    public double? FailuresCaught => Mean(_recall, _curve.Count);

    /// <summary>The share of all failing cycles in which at least one failure was found.</summary>
    public double? BuildsCaught => Mean(_caught, FailingCycles);

    /// <summary>Mean seconds until the first failing test ended, where one ran.</summary>
    public double? TimeToFirstFailure => Mean(_waited, _caught);

    public double? TimeSaved => 1 - Mean(_spent, _total);

    /// <summary>Scores the steps. Those of several replays give the mean of all.</summary>
    public static ReplayScore Of(IEnumerable<ReplayStep> steps)
    {
        var score = new ReplayScore();
        foreach (ReplayStep step in steps)
        {
            score.Add(step.Cycle, step.Ran);
        }

        return score;
    }

    private static double? Mean(double sum, double count) => count > 0 ? sum / count : null;

    private void Add(ReplayCycle cycle, List<int> ran)
    {
        int n = cycle.Ids.Length;
        double failures = Enumerable.Range(0, n).Count(cycle.Failed);
        double total = cycle.Durations.Sum();
        (double elapsed, double found, double ranks, double middles) = (0, 0, 0, 0);
        for (int rank = 1; rank <= ran.Count; rank++)
        {
            double duration = cycle.Durations[ran[rank - 1]];
            elapsed += duration;
            if (cycle.Failed(ran[rank - 1]))
            {
                _waited += found == 0 ? elapsed : 0;
                (found, ranks, middles) = (found + 1, ranks + rank, middles + elapsed - (duration / 2));
            }
        }

        (Cycles, FailingCycles, _caught) = (
            Cycles + 1,
            FailingCycles + (failures > 0 ? 1 : 0),
            _caught + (found > 0 ? 1 : 0)
        );
        (_spent, _total) = (_spent + elapsed, _total + total);
        if (failures > 0 && n >= FewestTestsScored && total > 0)
        {
            double share = found / failures;
            _curve.Add((cycle.Name, share - (ranks / (failures * n)) + (share / (2 * n))));
            _timeWeighted += share - (middles / (failures * total));
            _recall += share;
        }
    }
}
