using Winnow.Impact;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>Narrows a plan to the tests that a change can reach.</summary>
internal static class AffectedTests
{
    private const int MostReasons = 3;

    /// <summary>
    /// Marks the others as unaffected. A test is kept with those that it is known to need, and for any of them that the
    /// change reaches.
    /// </summary>
    public static void Mark(Candidate[] tests, ChangeImpact impact)
    {
        HashSet<Candidate> reached = [.. tests.Where(test => impact.IsAffected(test.Index))];
        ILookup<Demand, Candidate> testsOf = tests.ToLookup(test => test.Demand);
        HashSet<Demand> reachedDemands = [.. reached.Select(test => test.Demand)];
        var kept = new Queue<Candidate>(tests.Where(IsWanted));
        HashSet<Demand> whole = [];
        Array.ForEach(tests, test => test.Unaffected = true);
        while (kept.TryDequeue(out Candidate? test))
        {
            if (!test.Unaffected)
            {
                continue;
            }

            test.Unaffected = false;
            foreach (
                Candidate needed in test
                    .Demand.After.Where(whole.Add)
                    .SelectMany(demand => testsOf[demand])
                    .Concat(test.Company)
            )
            {
                kept.Enqueue(needed);
            }
        }

        bool IsWanted(Candidate test) =>
            reached.Contains(test)
            || test.Demand.Always
            || test.Failing
            || test.Company.Any(reached.Contains)
            || test.Demand.After.Any(reachedDemands.Contains);
    }

    /// <summary>Why tests are affected for no use of their own.</summary>
    public static IEnumerable<string> Warnings(Candidate[] tests, ChangeImpact impact)
    {
        if (!Array.Exists(tests, test => impact.IsMapped(test.Index)))
        {
            return ["every test counts as affected, because none has been mapped; 'winnow run --map' does that"];
        }

        IEnumerable<string> reasons = tests.Select(test => impact.Everything(test.Index)).OfType<string>();
        return reasons
            .CountBy(why => why)
            .Take(MostReasons)
            .Select(reason =>
                reason.Value == tests.Length
                    ? $"every test counts as affected, because {reason.Key}"
                    : $"{Wording.Count(reason.Value, "test")} may be affected, because {reason.Key}"
            );
    }
}
