using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution;

/// <summary>The batches that a queue hands out: those of a whole plan, or of one machine's part of it.</summary>
/// <param name="Lab">The agents that run them.</param>
/// <param name="Batches">In the order of their starts.</param>
/// <param name="Time">The wall time of each agent that has no budget of its own, if the clock limits it.</param>
internal sealed record Workload(Lab Lab, List<Batch> Batches, TimeSpan? Time)
{
    /// <summary>Left-out tests to run if time remains.</summary>
    public List<Batch> Spare { get; init; } = [];

    /// <summary>The tests that the plan left out, spare ones included.</summary>
    public IReadOnlyList<TestId> LeftOut { get; init; } = [];

    public IEnumerable<TestId> Planned => Batches.SelectMany(batch => batch.Tests).Select(test => test.Id);

    /// <summary>The most tests that can run.</summary>
    public int TestCount => Batches.Concat(Spare).Sum(batch => batch.Tests.Length);

    public static Workload Of(Plan plan) =>
        new(plan.Lab, plan.Batches, plan.Budget?.Time)
        {
            Spare = plan.Spare,
            LeftOut = plan.Omitted.ConvertAll(test => test.Id),
        };
}
