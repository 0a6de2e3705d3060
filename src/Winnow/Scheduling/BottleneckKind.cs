namespace Winnow.Scheduling;

/// <summary>What keeps a schedule from being shorter.</summary>
internal enum BottleneckKind
{
    /// <summary>One long job.</summary>
    Test,

    /// <summary>The last of a chain of jobs that follow each other.</summary>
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
