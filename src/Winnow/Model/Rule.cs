using Winnow.Text;

namespace Winnow.Model;

/// <summary>What the tests that match a pattern need.</summary>
/// <param name="Match">The pattern.</param>
/// <param name="Place">Where the rule is written.</param>
internal sealed record Rule(Wildcard Match, Place Place)
{
    /// <summary>The tags that an agent must have.</summary>
    public string[] Needs { get; init; } = [];

    /// <summary>The resources that a test holds while it runs.</summary>
    public string[] Uses { get; init; } = [];

    /// <summary>Whether the tests run whatever the budget.</summary>
    public bool Always { get; init; }

    /// <summary>The tests that must end first.</summary>
    public Wildcard[] After { get; init; } = [];

    /// <summary>Whether all the tests run on one agent.</summary>
    public bool Together { get; init; }

    /// <summary>Whether the tests' failures are shown, and fail no run.</summary>
    public bool Quarantine { get; init; }

    public TimeSpan? Timeout { get; init; }
}
