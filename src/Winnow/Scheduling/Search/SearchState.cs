namespace Winnow.Scheduling.Search;

/// <summary>The best schedule and the highest bound so far, and from them how long the search may go on.</summary>
/// <param name="problem">The problem.</param>
/// <param name="scheduler">Turns orders into schedules.</param>
/// <param name="options">What is asked for.</param>
/// <param name="effort">The time or work spent.</param>
/// <param name="unitSeconds">The unit of the problem's durations.</param>
/// <param name="bound">The first bound.</param>
internal sealed class SearchState(
    ScheduleProblem problem,
    SerialScheduler scheduler,
    ScheduleOptions options,
    Effort effort,
    double unitSeconds,
    Bound bound
)
{
    /// <summary>Estimates are not this exact, so a smaller gap is not worth closing.</summary>
    private const double EstimateError = 0.005;

    /// <summary>What could still be saved must be this many times what the search spends without gain.</summary>
    private const double LeastPayoff = 10;

    /// <summary>A problem with more jobs than this is large.</summary>
    private const int MostJobsOfSmallProblem = 1000;

    // The nominal seconds without gain after which more search is unlikely to help.
    private const double UsualPatience = 2;
    private const double PatienceWithEstimates = 0.5;
    private const double PatienceWithLargeProblem = 0.02;

    /// <summary>However often it gains, the search ends after this many times its patience.</summary>
    private const double MostPatiences = 5;

    private Timetable? _best;

    /// <summary>The effort's seconds when the best schedule was found.</summary>
    private double _lastGain;

    /// <summary>The shortest schedule so far. There is none until an order has been tried.</summary>
    public Timetable Best => _best!;

    public Bound Bound { get; private set; } = bound;

    /// <summary>A makespan that need not be beaten.</summary>
    public long Target
    {
        get
        {
            long nearBound = options.Estimated ? (long)(Bound.Time * (1 + EstimateError)) : Bound.Time;
            return Math.Max(options.GoodEnough, nearBound);
        }
    }

    /// <summary>
    /// Seconds that the search may still take. With no time limit, it gives up when it has gone without gain for a
    /// tenth of what could still be saved, or for long enough that more is unlikely to help.
    /// </summary>
    public double SecondsLeft
    {
        get
        {
            if (Best.Makespan <= Math.Max(Target, Bound.Time))
            {
                return 0;
            }

            if (effort.ByClock)
            {
                return effort.Left;
            }

            double possibleSaving = (Best.Makespan - Bound.Time) * unitSeconds;
            double allowedWithoutGain = Math.Min(possibleSaving / LeastPayoff, Patience);
            double giveUpAt = Math.Min(_lastGain + allowedWithoutGain, MostPatiences * Patience);
            return giveUpAt - effort.Spent;
        }
    }

    private bool IsLarge => problem.Jobs.Length > MostJobsOfSmallProblem;

    private double Patience
    {
        get
        {
            if (IsLarge)
            {
                return PatienceWithLargeProblem;
            }

            return options.Estimated ? PatienceWithEstimates : UsualPatience;
        }
    }

    /// <summary>Schedules the jobs in this order, and keeps the result if it is the best.</summary>
    public Timetable Try(int[] order)
    {
        long stepsBefore = scheduler.Steps;
        Timetable timetable = scheduler.Place(order);
        if (!IsLarge)
        {
            effort.Add(scheduler.Steps - stepsBefore);
        }

        KeepIfShorter(timetable);
        return timetable;
    }

    public void KeepIfShorter(Timetable timetable)
    {
        if (_best is null || timetable.Makespan < _best.Makespan)
        {
            _best = timetable;
            _lastGain = effort.Spent;
            options.Improved?.Invoke(timetable.Makespan);
        }
    }

    public void KeepIfHigher(Bound? other) => Bound = Bound.OrHigher(other);
}
