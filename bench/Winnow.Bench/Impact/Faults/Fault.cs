namespace Winnow.Bench.Impact.Faults;

internal enum FaultKind
{
    /// <summary>The source half of a past commit, in reverse.</summary>
    Undone,

    /// <summary>A small random mutation.</summary>
    Seeded,
}

/// <summary>A change of a project's source.</summary>
/// <param name="Kind">Where it comes from.</param>
/// <param name="Name">Says what it is, for people.</param>
/// <param name="Patch">For <c>git apply</c>, with one character for each byte.</param>
internal sealed record Fault(FaultKind Kind, string Name, string Patch)
{
    /// <summary>The ids of the green tests that it makes fail.</summary>
    public string[] Failing { get; init; } = [];
}
