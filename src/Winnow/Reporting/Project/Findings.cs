using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>Everything that the project's report shows, read from the store.</summary>
/// <param name="Cycle">The reported cycle.</param>
/// <param name="Plan">Its plan, if that is kept.</param>
/// <param name="Tests">Its suite: failures first, then by chance of failing.</param>
/// <param name="Outputs">What its failed tests printed, where that is kept.</param>
/// <param name="Recent">The latest cycles, oldest first.</param>
/// <param name="Lab">The project's agents and rules.</param>
/// <param name="RankerSettings">How the project ranks its tests.</param>
internal sealed record Findings(
    CycleResults Cycle,
    SavedPlan? Plan,
    List<TestRow> Tests,
    Dictionary<TestId, string> Outputs,
    List<CycleResults> Recent,
    Lab Lab,
    RankerSettings RankerSettings
)
{
    /// <summary>Bounds the wait: each budget is a replay of this many results.</summary>
    private const long MostRecentResults = 400_000;

    /// <summary>Bounds <see cref="Recent"/> where cycles are small.</summary>
    private const int MostRecentCycles = 1000;

    public IEnumerable<Attempt> RecentAttempts => Recent.SelectMany(cycle => cycle.Attempts);

    /// <summary>Of the named cycle, or else the latest.</summary>
    public static Findings Read(HistoryStore store, string? cycleName, Lab lab, RankerSettings settings)
    {
        Ranker ranker = Checkpoints.Restore(store, settings);
        return store.Snapshot(() =>
        {
            long beforeRecent = store.PositionBefore(MostRecentResults, MostRecentCycles);
            List<CycleResults> recent = [.. store.Cycles(after: beforeRecent)];
            CycleResults cycle = cycleName is null ? Latest(recent) : Named(store, cycleName);
            string name = cycle.Cycle.Name;
            SavedPlan? plan = SavedPlan.Kept(store, name);
            List<TestRow> tests = Rows(cycle, plan, store.Overrun(name), ranker.Model);
            recent.RemoveAll(each => each.Attempts.Count == 0);
            return new Findings(cycle, plan, tests, store.Outputs(name), recent, lab, settings);
        });
    }

    public List<TestRow> With(RowStatus status) => Tests.FindAll(test => test.Status == status);

    private static CycleResults Latest(List<CycleResults> recent)
    {
        if (recent.Count == 0)
        {
            throw new InputException("there are no results to report", "run or record some tests first");
        }

        return recent[^1];
    }

    private static CycleResults Named(HistoryStore store, string name)
    {
        CycleResults? cycle = store.Cycle(name);
        if (cycle is null)
        {
            throw new InputException(
                store.Path,
                $"there is no cycle {Wording.Quote(name)}",
                "see 'winnow history export' for their names"
            );
        }

        return cycle;
    }

    private static List<TestRow> Rows(CycleResults cycle, SavedPlan? plan, List<TestId> overrun, FailureModel model)
    {
        Dictionary<TestId, TestRuns> ran = RunsByTest(cycle.Attempts);

        // A planned test for which the time ran out counts as left out.
        IEnumerable<TestId> planned = plan?.Tests.Select(test => test.Id) ?? [];
        HashSet<TestId> expected = planned.Except(overrun).ToHashSet(TestId.ByHistoryKey);

        IEnumerable<TestId> mentioned = ran.Keys.Concat(cycle.Unrun ?? []).Concat(plan?.Suite ?? []);
        TestId[] suite = [.. mentioned.Distinct(TestId.ByHistoryKey)];
        string[] keys = Array.ConvertAll(suite, test => test.HistoryKey);
        Assessment assessment = model.Assess(keys, [], () => cycle.Cycle.Head, cycle.Cycle.IsNarrowed);

        var rows = new List<TestRow>(suite.Length);
        for (int test = 0; test < suite.Length; test++)
        {
            TestId id = suite[test];
            TestRuns? runs = ran.GetValueOrDefault(id);
            var row = new TestRow(
                id,
                StatusOf(runs, expected.Contains(id)),
                runs?.LastAgent,
                assessment.IsTimed(test) ? assessment.Durations[test] : null,
                model.Chance(assessment, test),
                assessment.PassedOver[test],
                assessment.Memories[test]
            );
            rows.Add(row);
        }

        return [.. rows.OrderBy(row => row.Status).ThenByDescending(row => row.Chance).ThenBy(row => row.Id)];
    }

    private static Dictionary<TestId, TestRuns> RunsByTest(IReadOnlyList<Attempt> attempts)
    {
        var byTest = new Dictionary<TestId, TestRuns>();
        foreach (Attempt attempt in attempts)
        {
            if (!byTest.TryGetValue(attempt.Test, out TestRuns? runs))
            {
                runs = new TestRuns();
                byTest.Add(attempt.Test, runs);
            }

            runs.Add(attempt);
        }

        return byTest;
    }

    private static RowStatus StatusOf(TestRuns? runs, bool expected)
    {
        if (runs is null)
        {
            return expected ? RowStatus.NoResult : RowStatus.LeftOut;
        }

        return runs.Verdict switch
        {
            Verdict.Failed => RowStatus.Failed,
            Verdict.Flaky => RowStatus.Flaky,
            Verdict.Passed => RowStatus.Passed,
            _ => RowStatus.Skipped,
        };
    }

    /// <summary>What one test's attempts in the cycle amount to.</summary>
    private sealed class TestRuns
    {
        private Tally _tally;

        public Verdict Verdict => _tally.Verdict;

        public string? LastAgent { get; private set; }

        public void Add(in Attempt attempt)
        {
            _tally.Add(attempt);
            LastAgent = attempt.Agent;
        }
    }
}
