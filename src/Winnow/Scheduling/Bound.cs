namespace Winnow.Scheduling;

/// <summary>A time that no schedule can beat, and the jobs, resources or agents that show it.</summary>
internal sealed record Bound(long Time, BottleneckKind Kind, int[] Subjects)
{
    /// <summary>The other bound if there is one and it is higher, else this one.</summary>
    public Bound OrHigher(Bound? other) => other?.Time > Time ? other : this;
}
