using Winnow.Model;

namespace Winnow.Planning;

/// <summary>A listed test, with all that planning knows of it. Times are microseconds.</summary>
internal sealed class Candidate
{
    public required TestId Id { get; init; }

    public required string? Group { get; init; }

    public required Demand Demand { get; init; }

    /// <summary>The wall time it is expected to add to a batch; at least 1.</summary>
    public required long Duration { get; init; }

    /// <summary>What a batch of its group costs beside its tests.</summary>
    public required long Startup { get; init; }

    /// <summary>True where no duration of its own is known, so that a typical one stands in.</summary>
    public required bool Guessed { get; init; }

    public required bool IsNew { get; init; }

    /// <summary>Its place among the tests that must run now or starve, from 0; null if it can wait.</summary>
    public required int? Due { get; init; }

    public required double Chance { get; init; }

    /// <summary>What running it is worth, on a scale that only compares the tests of one plan.</summary>
    public required double Worth { get; init; }

    /// <summary>How much an early start matters: its chance, or under another ranker a figure that falls with its rank.</summary>
    public required double Urgency { get; init; }

    /// <summary>Its place in the ranking, from 0.</summary>
    public required int Rank { get; init; }

    /// <summary>Its index in the ranker's assessment.</summary>
    public required int Index { get; init; }

    /// <summary>A test that another process has ranked and selected, with what it takes to batch and run it.</summary>
    public static Candidate Settled(
        TestId id,
        string? group,
        Demand demand,
        int rank,
        long duration = 1,
        bool guessed = true,
        double chance = 0,
        long startup = 0
    ) =>
        new()
        {
            Id = id,
            Group = group,
            Demand = demand,
            Duration = Math.Max(1, duration),
            Startup = startup,
            Guessed = guessed,
            IsNew = false,
            Due = null,
            Chance = chance,
            Worth = chance,
            Urgency = Math.Max(chance, 1e-9),
            Rank = rank,
            Index = -1,
        };
}
