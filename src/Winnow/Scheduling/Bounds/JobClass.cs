namespace Winnow.Scheduling.Bounds;

/// <summary>All the jobs that hold the same exclusive resources. No two can overlap, so they count as one.</summary>
/// <param name="Mask">The resources, a bit each; not 0.</param>
/// <param name="Work">The jobs' total duration.</param>
internal readonly record struct JobClass(ulong Mask, long Work)
{
    public bool ConflictsWith(ulong mask) => (Mask & mask) != 0;
}
