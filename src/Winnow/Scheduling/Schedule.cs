namespace Winnow.Scheduling;

/// <summary>The scheduler's answer: a valid timetable, and a lower bound on the makespan of any other.</summary>
internal sealed record Schedule(Timetable Timetable, Bound Bound)
{
    public bool Optimal => Timetable.Makespan == Bound.Time;
}
