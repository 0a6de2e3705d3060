namespace Winnow.Scheduling.Bounds;

/// <summary>
/// Which jobs cannot overlap because they share an exclusive resource, one with a capacity of 1. Only the 64 busiest
/// of those are looked at. Leaving others out only weakens the bounds.
/// </summary>
internal sealed class Conflicts
{
    /// <summary>A mask has one bit for each resource.</summary>
    public const int MostResources = 64;

    /// <summary>The resource behind each bit of a mask.</summary>
    private readonly int[] _resources;

    public Conflicts(ScheduleProblem problem)
    {
        if (problem.Capacities.Length == 0)
        {
            // Most plans have no resources, and compiling the code below would take longer than they do.
            _resources = [];
            Masks = new ulong[problem.Jobs.Length];
            Classes = [];
            return;
        }

        _resources = BusiestExclusiveResources(problem);
        Masks = MasksOf(problem, _resources);
        Classes = ClassesOf(problem, Masks);
    }

    /// <summary>Each job's exclusive resources, a bit each.</summary>
    public ulong[] Masks { get; }

    /// <summary>The jobs that hold any, grouped by their masks.</summary>
    public JobClass[] Classes { get; }

    /// <summary>How many bits the masks use.</summary>
    public int ResourceCount => _resources.Length;

    public static bool HasBit(ulong mask, int bit) => ((mask >> bit) & 1) == 1;

    /// <summary>The resources behind a mask's bits, ascending.</summary>
    public int[] ResourcesOf(ulong mask) => [.. _resources.Where((_, bit) => HasBit(mask, bit)).Order()];

    private static int[] BusiestExclusiveResources(ScheduleProblem problem)
    {
        long[] loads = new long[problem.Capacities.Length];
        foreach (Job job in problem.Jobs)
        {
            foreach (int resource in job.Resources)
            {
                loads[resource] += job.Duration;
            }
        }

        return
        [
            .. Enumerable
                .Range(0, loads.Length)
                .Where(resource => problem.Capacities[resource] == 1 && loads[resource] > 0)
                .OrderByDescending(resource => loads[resource])
                .Take(MostResources),
        ];
    }

    private static ulong[] MasksOf(ScheduleProblem problem, int[] resources)
    {
        ulong[] maskOfResource = new ulong[problem.Capacities.Length];
        for (int bit = 0; bit < resources.Length; bit++)
        {
            maskOfResource[resources[bit]] = 1ul << bit;
        }

        ulong[] masks = new ulong[problem.Jobs.Length];
        for (int job = 0; job < masks.Length; job++)
        {
            foreach (int resource in problem.Jobs[job].Resources)
            {
                masks[job] |= maskOfResource[resource];
            }
        }

        return masks;
    }

    private static JobClass[] ClassesOf(ScheduleProblem problem, ulong[] masks) =>
        [
            .. Enumerable
                .Range(0, masks.Length)
                .Where(job => masks[job] != 0)
                .GroupBy(job => masks[job])
                .Select(jobs => new JobClass(jobs.Key, jobs.Sum(job => problem.Jobs[job].Duration))),
        ];
}
