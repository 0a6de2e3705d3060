using Winnow.Execution.Shards;
using Winnow.Planning;

namespace Winnow.Execution;

/// <summary>This machine's place among several. With nothing set, it is the only one.</summary>
/// <param name="Shard">Which of how many machines it is.</param>
/// <param name="Agent">Or else, which agent it is.</param>
/// <param name="Plan">The saved plan that it follows.</param>
/// <param name="ResultsFile">Where it leaves its results, in place of the usual file.</param>
internal sealed record Machine(
    Shard? Shard = null,
    string? Agent = null,
    SavedPlan? Plan = null,
    string? ResultsFile = null
)
{
    public bool IsOneOfMany => Shard is not null || Agent is not null;
}

/// <summary>Everything that the user asks of one run.</summary>
internal sealed record RunRequest
{
    /// <summary>What to plan, still without its suite. Under a saved plan only its lab counts.</summary>
    public required PlanRequest Planning { get; init; }

    /// <summary>The project's folder.</summary>
    public required string Root { get; init; }

    /// <summary>The history's file or URL.</summary>
    public required string Store { get; init; }

    /// <summary>Holds what winnow keeps on this machine, wherever the history is.</summary>
    public required string StateFolder { get; init; }

    /// <summary>Where shards leave their results.</summary>
    public required string ResultsFolder { get; init; }

    public RunOptions Options { get; init; } = new();

    public Machine Machine { get; init; } = new();

    public ServerTiming Timing { get; init; } = ServerTiming.Usual;

    /// <summary>The cycle's name, if the user gave one.</summary>
    public string? Cycle { get; init; }

    /// <summary>Whether to complete an earlier run.</summary>
    public bool Rest { get; init; }

    /// <summary>Whether to record what each test uses.</summary>
    public bool Map { get; init; }
}
