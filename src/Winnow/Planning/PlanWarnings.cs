using Winnow.Model;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>What the user should know of a plan: tests that it cannot do right by, and limits that it breaks.</summary>
internal static class PlanWarnings
{
    /// <summary>A list and a history match little if they share less than this much of the smaller.</summary>
    private const double LeastMatch = 0.5;

    public static List<string> Of(Plan plan)
    {
        PlanRequest request = plan.Request;
        int idleLimit = request.Ranker.IdleLimit;
        List<TestId> stranded = [];
        List<TestId> tooLong = [];
        List<TestId> starving = [];
        foreach (Candidate test in plan.Missed)
        {
            if (test.Demand.Agents.Length == 0)
            {
                stranded.Add(test.Id);
            }
            else if (plan.IsTooLong(test))
            {
                tooLong.Add(test.Id);
            }
            else if (
                idleLimit > 0
                && !request.OnlyAffected
                && plan.Suite.Assessment.PassedOver[test.Index] >= idleLimit
            )
            {
                starving.Add(test.Id);
            }
        }

        List<string> warnings = request.OnlyAffected
            ? [.. AffectedTests.Warnings(plan.Candidates, plan.Suite.Impact!)]
            : [];
        if (!request.Narrowing.IsAny && PoorMatch(plan.Suite) is { } poorMatch)
        {
            warnings.Add(poorMatch);
        }

        Name(stranded, "left out because every agent that suits them is unavailable");
        Name(
            [.. plan.Omitted.Where(test => test.Failing).Select(test => test.Id)],
            "left out though last seen failing"
        );
        Name(tooLong, "too long ever to run within this budget");
        Name(
            starving,
            $"left out though unrun for {Wording.Count(idleLimit, "cycle")} or more, "
                + "as the budget is too small to catch up at once"
        );
        if (!plan.BatchSchedule.EndsWithin(plan.Limits, request.CountsStartups))
        {
            string which = request.Cover is null ? "marked 'always'" : "needed for the cover or marked 'always'";
            warnings.Add($"the tests {which} do not fit the budget; they run all the same");
        }

        return warnings;

        void Name(List<TestId> tests, string fault)
        {
            if (tests.Count > 0)
            {
                warnings.Add($"{fault}: {Wording.Some(tests)}");
            }
        }
    }

    /// <summary>Compares a plan for machines with no shared lock with the one that a lock would allow.</summary>
    public static string CostOfNoLock(string cause, Plan plan, Plan withLock)
    {
        string fact = $"with no shared lock, the tests that {cause} stay on one machine";
        if (withLock.Tests.Count <= plan.Tests.Count && withLock.Makespan >= plan.Makespan)
        {
            return $"{fact}, which costs nothing here";
        }

        return $"{fact}: {Wording.Count(plan.Tests.Count, "test")} in {Durations.Format(plan.Makespan)}, "
            + $"where a PostgreSQL store would allow {withLock.Tests.Count:N0} "
            + $"in {Durations.Format(withLock.Makespan)}";
    }

    /// <summary>
    /// Ids that are spelt otherwise in the list than in the reports leave the history unused. A part of the suite, or a
    /// history of such a part, is no sign of that.
    /// </summary>
    private static string? PoorMatch(RankedSuite suite)
    {
        Assessment listed = suite.Assessment;
        IReadOnlyCollection<string> recorded = suite.Ranker.Model.KnownKeys;
        int matched = listed.Count - listed.Slots.AsSpan().Count(MemoryTable.NoSlot) + listed.RenamedFrom.Count;
        if (matched >= LeastMatch * Math.Min(listed.Count, recorded.Count))
        {
            return null;
        }

        TestId unknown = suite.Ids.Where((_, test) => listed.IsNew(test)).First();
        string unlisted = recorded.Except(listed.Keys).Last();
        return $"the history knows {matched:N0} of {Wording.Count(listed.Count, "listed test")}; "
            + $"unless {unknown.Quoted} is new, check that the list spells ids as the history does, such as "
            + Wording.Quote(unlisted);
    }
}
