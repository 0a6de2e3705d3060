using Winnow.Covering;
using Winnow.Model;
using Winnow.Ranking;
using Winnow.Selection;

namespace Winnow.Planning;

/// <summary>Everything beside the history that a plan depends on.</summary>
/// <param name="Suite">All the tests there are.</param>
/// <param name="Lab">Where they can run.</param>
/// <param name="Budget">The time allowed.</param>
internal sealed record PlanRequest(IReadOnlyList<ListedTest> Suite, Lab Lab, Budget? Budget = null)
{
    public RankerSettings Ranker { get; init; } = new();

    public RotationSettings Rotation { get; init; } = new();

    /// <summary>With no budget: a makespan that need not be beaten, in microseconds.</summary>
    public long? ShortEnough { get; init; }

    /// <summary>The files changed since the last cycle, sorted.</summary>
    public IReadOnlyList<string> Changes { get; init; } = [];

    /// <summary>Items that the selection must cover, whatever the budget.</summary>
    public CoverFile? Cover { get; init; }

    /// <summary>Keys of tests to pass over because they have run already.</summary>
    public HashSet<TestId>? Done { get; init; }
}
