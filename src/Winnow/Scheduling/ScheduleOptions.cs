namespace Winnow.Scheduling;

internal sealed record ScheduleOptions
{
    public ScheduleMethod Method { get; init; }

    public int Seed { get; init; } = SeededRandom.DefaultSeed;

    /// <summary>
    /// Search until the schedule is proven or this much wall time has passed. Without it, search only while that is
    /// likely to pay.
    /// </summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>A makespan that need not be beaten, in microseconds.</summary>
    public long GoodEnough { get; init; }

    /// <summary>
    /// True where durations are estimates and weights are chances of failing. Differences within the estimates' error
    /// are then not searched for, and a likely failure may go first at the cost of a longer schedule, if it saves more
    /// waiting than that.
    /// </summary>
    public bool Estimated { get; init; }

    /// <summary>A makespan that bringing likely failures forward must not pass, in microseconds.</summary>
    public long Deadline { get; init; } = long.MaxValue;

    /// <summary>Hears the makespan of each better schedule, in microseconds.</summary>
    public Action<long>? Improved { get; init; }
}
