namespace Winnow.Model;

/// <summary>How much of a test's usual company is meant, from less to more.</summary>
internal enum Reach
{
    /// <summary>The tests of its file, class or suite that may run before it.</summary>
    Unit,

    /// <summary>All the tests that its tool may run before it in one process, and no others.</summary>
    Group,
}

/// <summary>A test whose outcome was seen to change when it ran without its usual company.</summary>
internal sealed record Dependence(TestId Test, Reach Reach);
