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

    public static Workload Of(Plan plan)
    {
        var workload = new Workload(plan.Lab, plan.Batches, plan.Budget?.Time)
        {
            Spare = plan.Spare,
            LeftOut = plan.Omitted.ConvertAll(test => test.Id),
        };
        return plan.Lab.Agents.Count == 1 && plan.Spare.Count > 0 ? workload.WithUntimedGroupsWhole() : workload;
    }

    private static bool IsUntimed(Batch batch) =>
        batch is { Risky: false, Demand: { Always: false, Resources: [] } }
        && Array.TrueForAll(batch.Tests, test => test is { HasUnit: true, Guessed: true });

    /// <summary>
    /// Where a cut between planned and spare tests rests on nothing but guesses, they run as one batch in the tool's
    /// order, and the clock makes the cut.
    /// </summary>
    private Workload WithUntimedGroupsWhole()
    {
        List<Batch> batches = [.. Batches];
        List<Batch> stillSpare = [];
        HashSet<TestId> joined = [];
        foreach (Batch spare in Spare)
        {
            int planned = batches.FindLastIndex(batch =>
                batch.Group == spare.Group && batch.Demand.Kin == spare.Demand.Kin && IsUntimed(batch)
            );
            if (planned < 0 || !IsUntimed(spare))
            {
                stillSpare.Add(spare);
                continue;
            }

            IEnumerable<Candidate> tests = batches[planned].Tests.Concat(spare.Tests);
            batches[planned] = batches[planned] with { Tests = [.. tests.OrderBy(test => test.Place!.Index)] };
            joined.UnionWith(spare.Tests.Select(test => test.Id));
        }

        return this with
        {
            Batches = batches,
            Spare = stillSpare,
            LeftOut = [.. LeftOut.Except(joined)],
        };
    }
}
