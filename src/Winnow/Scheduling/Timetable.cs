namespace Winnow.Scheduling;

/// <summary>Each job's agent and start, and the time at which the last job ends.</summary>
internal sealed record Timetable(int[] Agents, long[] Starts, long Makespan)
{
    /// <summary>The other timetable if it is shorter, else this one.</summary>
    public Timetable OrShorter(Timetable other) => other.Makespan < Makespan ? other : this;

    /// <summary>The jobs in the order of their starts, and of their numbers where those are equal.</summary>
    public int[] JobsByStart() => Sorting.Order(Starts);
}
