namespace Winnow.Scheduling;

/// <summary>
/// Something to run once, without a break. Like jobs should share their arrays, which saves time and memory.
/// </summary>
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

    public bool MayRunOn(int agent) => Array.BinarySearch(Agents, agent) >= 0;
}
