using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution;

/// <summary>The work that a process is to carry out: a whole plan, or its part of one.</summary>
/// <param name="Lab">The agents that do it.</param>
/// <param name="Batches">In the order of their starts.</param>
/// <param name="Time">The wall time of each agent that has no budget of its own, if the clock limits it.</param>
internal sealed record Agenda(Lab Lab, List<Batch> Batches, TimeSpan? Time)
{
    /// <summary>Left-out tests to run if time remains.</summary>
    public List<Batch> Spare { get; init; } = [];

    public IReadOnlyList<TestId> LeftOut { get; init; } = [];

    public IEnumerable<TestId> Planned => Batches.SelectMany(batch => batch.Tests).Select(test => test.Id);

    public static Agenda Of(Plan plan) =>
        new(plan.Lab, plan.Batches, plan.Budget?.Time)
        {
            Spare = plan.Spare,
            LeftOut = [.. plan.Omitted.Select(test => test.Id)],
        };

    public TimeSpan? TimeFor(int agent) => Lab.Agents[agent].Budget ?? Time;

    /// <summary>How long a test may be that starts now: estimates are rough, so a little over the budget is allowed. Negative once it is spent.</summary>
    public static TimeSpan? Room(TimeSpan? budget, TimeSpan elapsed) =>
        elapsed >= budget ? TimeSpan.FromSeconds(-1) : (budget * 1.05) + TimeSpan.FromSeconds(0.5) - elapsed;
}
