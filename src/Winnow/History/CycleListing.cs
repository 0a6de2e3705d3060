namespace Winnow.History;

/// <summary>
/// What a cycle's attempts and unrun tests amount to. The numbers are stored, in <c>cycle.listed</c>.
/// </summary>
internal enum CycleListing
{
    /// <summary>There may have been any other tests, as when results come from reports.</summary>
    Unknown = 0,

    /// <summary>The whole suite.</summary>
    Whole = 1,

    /// <summary>All of the part of the suite that the run was narrowed to.</summary>
    Narrowed = 2,
}
