using Winnow.History;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Recording;

/// <summary>Everything that the user asks of one <c>record</c>.</summary>
internal sealed record RecordRequest
{
    /// <summary>Files, folders and globs of reports and of shards' results.</summary>
    public required string[] Sources { get; init; }

    /// <summary>The project's folder.</summary>
    public required string Root { get; init; }

    /// <summary>The history's file or URL.</summary>
    public required string Store { get; init; }

    /// <summary>Holds results that could not be delivered to a server.</summary>
    public required string StateFolder { get; init; }

    /// <summary>Learns from the earlier cycles in a store, so that the next plan is quick.</summary>
    public required Action<HistoryStore> RefreshCheckpoints { get; init; }

    /// <summary>The cycle's name, if the user gave one.</summary>
    public string? Cycle { get; init; }

    /// <summary>The revision that was tested, in place of the checked-out one.</summary>
    public string? Commit { get; init; }

    /// <summary>The branch that was tested, in place of the checked-out one.</summary>
    public string? Branch { get; init; }

    /// <summary>The agent that ran the tests, in place of the hosts that the reports name.</summary>
    public string? Agent { get; init; }

    /// <summary>A plan all of whose tests must have a result.</summary>
    public SavedPlan? Plan { get; init; }

    public IReadOnlyList<string> Changes { get; init; } = [];

    /// <summary>Whether to store the sound files though others cannot be read.</summary>
    public bool KeepGoing { get; init; }
}

/// <summary>A file, folder or glob that could not be read, and the message that says why.</summary>
internal sealed record RefusedSource(string Path, string Error);

/// <summary>What came of a <c>record</c>.</summary>
/// <param name="Cycle">The cycle's name; null if there was nothing for a new one.</param>
/// <param name="Added">The attempts of each file that was news.</param>
/// <param name="Repeats">How many files had been recorded before.</param>
/// <param name="LateBatches">How many batches had waited on disk for the server.</param>
/// <param name="Audit">Null where there was no plan to hold the results to.</param>
internal sealed record Recorded(
    string? Cycle,
    List<List<Attempt>> Added,
    int Repeats,
    int LateBatches,
    ShardAudit? Audit
)
{
    public List<RefusedSource> Refused { get; init; } = [];

    /// <summary>Whether every source was read, and the results add up to their plan.</summary>
    public bool IsComplete => Refused.Count == 0 && Audit is not { Complete: false };
}
