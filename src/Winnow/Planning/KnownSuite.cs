using Winnow.History;
using Winnow.Model;

namespace Winnow.Planning;

/// <summary>The suite as the history last saw it: the last run's list, and all tests reported since.</summary>
internal static class KnownSuite
{
    // How far back to look for a run's list.
    private const long MostResults = 500_000;
    private const int MostCycles = 1000;

    public static ListedTest[] Of(HistoryStore store) => store.Snapshot(() => Read(store));

    private static ListedTest[] Read(HistoryStore store)
    {
        var ids = new HashSet<TestId>();
        foreach (CycleResults cycle in store.Cycles(after: store.PositionBefore(MostResults, MostCycles)))
        {
            if (cycle.Unrun is not null && !cycle.Cycle.IsNarrowed)
            {
                ids.Clear();
            }

            ids.UnionWith(cycle.Unrun ?? []);
            ids.UnionWith(cycle.Attempts.Select(attempt => attempt.Test));
        }

        return [.. ids.Where(id => !SuiteErrors.IsOne(id)).Select(id => new ListedTest(id))];
    }
}
