namespace Winnow.Model;

/// <summary>A test as its runner lists it.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Group">
/// Tests of one group can share a start of the runner. Null where each test is started on its own.
/// </param>
internal sealed record ListedTest(TestId Id, string? Group = null);
