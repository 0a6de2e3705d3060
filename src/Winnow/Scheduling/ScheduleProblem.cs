namespace Winnow.Scheduling;

/// <summary>Something to run once, without a break. Like jobs should share their arrays, which saves time and memory.</summary>
/// <param name="Duration">Microseconds.</param>
/// <param name="Agents">The agents that may run it, ascending; not empty. Jobs of one cohort have the same.</param>
/// <param name="Resources">The resources of which it holds one unit each, ascending.</param>
internal sealed record Job(long Duration, int[] Agents, int[] Resources)
{
    /// <summary>The jobs that must end before it starts. There must be no cycle.</summary>
    public int[] After { get; init; } = [];

    /// <summary>Jobs with the same number above 0 run on one agent.</summary>
    public int Cohort { get; init; }

    /// <summary>How much an early start matters, such as its chance of failing.</summary>
    public double Weight { get; init; }
}

/// <param name="Jobs">The jobs, most urgent first.</param>
/// <param name="AgentCount">How many agents there are.</param>
/// <param name="Capacities">How many jobs each resource serves at once.</param>
internal sealed record ScheduleProblem(Job[] Jobs, int AgentCount, int[] Capacities);

internal enum ScheduleMethod
{
    Auto,
    Cp,
    Greedy,
    Random,
}

internal sealed record ScheduleOptions
{
    public ScheduleMethod Method { get; init; }

    public int Seed { get; init; } = SeededRandom.DefaultSeed;

    /// <summary>Search until the schedule is proven or this much wall time has passed. Without it, search only while that is likely to pay.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>A makespan that need not be beaten, in microseconds.</summary>
    public long GoodEnough { get; init; }

    /// <summary>
    /// True where durations are estimates and weights are chances of failing. Differences within the estimates' error are
    /// then not searched for, and a likely failure may go first at the cost of a longer schedule, if it saves more waiting than that.
    /// </summary>
    public bool Estimated { get; init; }

    /// <summary>A makespan that bringing likely failures forward must not pass, in microseconds.</summary>
    public long Deadline { get; init; } = long.MaxValue;

    /// <summary>Hears the makespan of each better schedule, in microseconds.</summary>
    public Action<long>? Improved { get; init; }
}

/// <summary>What keeps a schedule from being shorter.</summary>
internal enum BottleneckKind
{
    /// <summary>One long job, or the last of a chain of jobs that follow each other.</summary>
    Test,
    Chain,

    /// <summary>The work that needs one resource.</summary>
    Resource,

    /// <summary>The work that only certain agents can do.</summary>
    Agents,

    /// <summary>Jobs of which hardly any two can overlap, because of these resources.</summary>
    Conflicts,

    /// <summary>No single cause: a search has shown that the jobs do not pack any tighter.</summary>
    Packing,
}

/// <summary>A time that no schedule can beat, and the jobs, resources or agents that show it.</summary>
internal sealed record Bound(long Time, BottleneckKind Kind, int[] Subjects)
{
    public Bound Or(Bound? other) => other?.Time > Time ? other : this;
}

/// <summary>Each job's agent and start.</summary>
internal sealed record Timetable(int[] Agents, long[] Starts, long Makespan)
{
    public Timetable Or(Timetable? other) => other?.Makespan < Makespan ? other : this;
}

internal sealed record Schedule(Timetable Timetable, Bound Bound)
{
    public bool Optimal => Timetable.Makespan == Bound.Time;
}
