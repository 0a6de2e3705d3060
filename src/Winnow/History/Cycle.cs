using Winnow.Model;

namespace Winnow.History;

/// <summary>One round of testing, such as a build or a night in the lab.</summary>
/// <param name="Name">Identifies it, also across stores.</param>
/// <param name="Commit">The revision tested, if known.</param>
/// <param name="Time">When it began, if known.</param>
internal sealed record Cycle(string Name, string? Commit = null, DateTimeOffset? Time = null)
{
    private const int RandomDigits = 6;

    /// <inheritdoc cref="Head.Branch"/>
    public string? Branch { get; init; }

    /// <inheritdoc cref="Head.Edits"/>
    public string? Edits { get; init; }

    /// <summary>Whether its run listed only a part of the tests, and so says nothing of the others.</summary>
    public bool IsNarrowed { get; init; }

    /// <summary>What was checked out, as far as the history keeps it.</summary>
    public Head Head => new(Commit, Branch) { Edits = Edits };

    /// <summary>A cycle that starts now. An unnamed one gets a name that no other machine will choose.</summary>
    public static Cycle Begin(string? name, Head head, TimeProvider clock)
    {
        DateTimeOffset now = clock.GetUtcNow();
        string unique = Guid.NewGuid().ToString("N")[..RandomDigits];
        return new Cycle(name ?? $"{now:yyyyMMdd-HHmmss}-{unique}", head.Commit, now)
        {
            Branch = head.Branch,
            Edits = head.Edits,
        };
    }
}

/// <summary>Attempts that belong to one cycle. A cycle can arrive in several such pieces.</summary>
internal sealed record CycleResults(Cycle Cycle, IReadOnlyList<Attempt> Attempts)
{
    /// <summary>The suite's other tests; null where they are not known.</summary>
    public IReadOnlyList<TestId>? Unrun { get; init; }

    /// <summary>The files that had changed.</summary>
    public IReadOnlyList<string> Changes { get; init; } = [];
}
