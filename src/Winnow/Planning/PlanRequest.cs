using Winnow.Covering;
using Winnow.Impact;
using Winnow.Model;
using Winnow.Ranking;
using Winnow.Selection;

namespace Winnow.Planning;

/// <summary>Everything beside the history that a plan depends on.</summary>
/// <param name="Suite">All the listed tests.</param>
/// <param name="Lab">Where they can run.</param>
/// <param name="Budget">The time allowed.</param>
internal sealed record PlanRequest(IReadOnlyList<ListedTest> Suite, Lab Lab, Budget? Budget = null)
{
    public RankerSettings Ranker { get; init; } = new();

    /// <summary>What may have kept tests out of <see cref="Suite"/>.</summary>
    public Narrowing Narrowing { get; init; } = Narrowing.None;

    /// <summary>
    /// The share of failing builds to catch, where the budget is still to be chosen from the history.
    /// </summary>
    public double? Confidence { get; init; }

    public RotationSettings Rotation { get; init; } = new();

    /// <summary>How far tests may be moved from where their tool would run them.</summary>
    public TestOrder Order { get; init; }

    /// <summary>Whether the run will end at its first failure, so that likely ones are worth moving ahead.</summary>
    public bool FailFast { get; init; }

    /// <summary>With no budget: a makespan that need not be beaten, in microseconds.</summary>
    public long? ShortEnough { get; init; }

    /// <summary>
    /// True where thousands of plans are wanted at once. The solvers then skip their finishing searches, which take
    /// nearly all of a small plan's time.
    /// </summary>
    public bool Quick { get; init; }

    /// <summary>The files changed since the last cycle, sorted.</summary>
    public IReadOnlyList<string> Changes { get; init; } = [];

    /// <summary>Gives what is checked out. Without it, the results of every branch count alike.</summary>
    public Func<Head>? Head { get; init; }

    /// <summary>The change itself, where it is known.</summary>
    public ImpactRequest? Impact { get; init; }

    /// <summary>Whether to leave out the tests that the change cannot reach.</summary>
    public bool OnlyAffected => Impact?.SeeksAffected == true;

    /// <summary>Items that the selection must cover, whatever the budget.</summary>
    public CoverFile? Cover { get; init; }

    /// <summary>Tests to select whatever the budget, as if a rule said <c>always</c>.</summary>
    public HashSet<TestId> Forced { get; init; } = [];

    /// <summary>Tests to pass over because they have run already.</summary>
    public HashSet<TestId> Done { get; init; } = [];

    /// <summary>Whether runners' start-ups come out of the budget. A share is one of test time alone.</summary>
    public bool CountsStartups => Budget?.Share is null;

    /// <summary>The share of the suite to run, where the budget is one and leaves something out.</summary>
    public double? PartialShare => Budget?.Share is < 1 and double share ? share : null;

    /// <summary>Whether nothing but a crash can keep a planned test from running.</summary>
    public bool RunsToTheEnd => !FailFast && Lab.Agents.All(agent => TimeFor(agent) is null);

    /// <summary>The agent's wall time, if the clock limits it.</summary>
    public TimeSpan? TimeFor(Agent agent) => agent.Budget ?? Budget?.Time;
}
