namespace Winnow.Model;

/// <summary>A test as its runner lists it. A runner lists each group's tests in the tool's own order.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Group">
/// Tests of one group can share a start of the runner. Null where each test is started on its own.
/// </param>
internal sealed record ListedTest(TestId Id, string? Group = null)
{
    /// <summary>
    /// Names the file, class or suite of its group that stays on one agent and in the tool's order. Where a plugin or
    /// an attribute orders tests across files or classes, all of those have one name. Null where the tool itself
    /// isolates each test from the others.
    /// </summary>
    public string? Unit { get; init; }

    /// <summary>
    /// True where the tool may run the group's tests in another order than it lists them, so that any of them may come
    /// before this one.
    /// </summary>
    public bool Unordered { get; init; }

    /// <summary>True where the tool gives each of the group's units a process of its own.</summary>
    public bool UnitsIsolated { get; init; }

    /// <summary>
    /// True where no test of the group may be moved ahead of the others, and an agent should get all its share of them
    /// in one batch: a plugin sets their order, or the tool judges them as a whole.
    /// </summary>
    public bool KeepsPlace { get; init; }
}
