namespace Winnow.Scheduling.Search;

/// <summary>What CP-SAT found.</summary>
/// <param name="Timetable">Its best schedule, if it found one.</param>
/// <param name="ProvenTime">A makespan that it proved no schedule can beat.</param>
internal sealed record CpResult(Timetable? Timetable, long ProvenTime)
{
    public Bound Bound => new(ProvenTime, BottleneckKind.Packing, []);
}
