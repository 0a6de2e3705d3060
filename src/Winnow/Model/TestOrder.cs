namespace Winnow.Model;

/// <summary>How far tests may be moved from where their tool would run them.</summary>
internal enum TestOrder
{
    /// <summary>A file, class or suite stays on one agent and in the tool's order.</summary>
    Units,

    /// <summary>The tests are independent, so each may run anywhere and at any time.</summary>
    Free,

    /// <summary>All that the tool would run in one process stays on one agent and in the tool's order.</summary>
    Fixed,
}
