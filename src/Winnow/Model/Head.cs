namespace Winnow.Model;

/// <summary>What is checked out.</summary>
/// <param name="Commit">The commit, if known.</param>
/// <param name="Branch">The branch, if known. Without one, a cycle counts for every branch.</param>
internal sealed record Head(string? Commit, string? Branch)
{
    public static Head Unknown { get; } = new(null, null);

    /// <summary>The branch that a pull request is for.</summary>
    public string? Target { get; init; }

    /// <summary>A digest of the uncommitted edits of tracked files; null if there are none.</summary>
    public string? Edits { get; init; }

    /// <summary>
    /// Gives a commit and its recent ancestors. Null where they are not known, as in a shallow clone.
    /// </summary>
    public Func<string, IReadOnlySet<string>>? Ancestry { get; init; }
}
