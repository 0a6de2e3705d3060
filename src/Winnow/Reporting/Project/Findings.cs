using System.Runtime.InteropServices;
using Winnow.Configuration;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Ranking.Auto;

namespace Winnow.Reporting.Project;

/// <summary>A test in the reported cycle, with what the whole history knows of it.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Status">One of the words in <see cref="Findings"/>.</param>
/// <param name="Agent">Where it last ran in the cycle.</param>
/// <param name="Seconds">Its expected duration, if it has been timed.</param>
/// <param name="Chance">Its chance of failing next time.</param>
/// <param name="PassedOver">How many cycles in a row have left it out.</param>
/// <param name="Memory">Its counts.</param>
internal sealed record TestRow(
    string Id,
    string Status,
    string? Agent,
    double? Seconds,
    double Chance,
    int PassedOver,
    TestMemory Memory
);

/// <summary>Everything that the project's report shows, read from the store.</summary>
/// <param name="Cycle">The reported cycle.</param>
/// <param name="Plan">Its plan, if that is kept.</param>
/// <param name="Tests">Its suite: failures first, then by chance of failing.</param>
/// <param name="Outputs">What its failed tests printed, where that is kept.</param>
/// <param name="Recent">The latest cycles, oldest first.</param>
/// <param name="Config">The project's settings.</param>
internal sealed record Findings(
    CycleResults Cycle,
    SavedPlan? Plan,
    List<TestRow> Tests,
    Dictionary<TestId, string> Outputs,
    List<CycleResults> Recent,
    Config Config
)
{
    public const string Failed = "failed";
    public const string Flaky = "flaky";
    public const string NoResult = "no result";
    public const string LeftOut = "left out";
    public const string Skipped = "skipped";
    public const string Passed = "passed";

    /// <summary>Bounds the wait: each budget is a replay of this many results.</summary>
    private const long MostRecentResults = 400_000;

    public static IReadOnlyList<string> Statuses { get; } = [Failed, Flaky, NoResult, LeftOut, Skipped, Passed];

    /// <summary>Of the named cycle, or else the latest.</summary>
    public static Findings Read(HistoryStore store, string? name, Config config)
    {
        Ranker ranker = Checkpoints.Restore(store, config.Ranker);
        return store.Snapshot(() =>
        {
            List<CycleResults> recent = [.. store.Cycles(after: store.PositionBefore(MostRecentResults, 1000))];
            CycleResults cycle = (name is null ? recent.LastOrDefault() : store.Cycle(name))
                ?? throw (
                    name is null
                        ? new InputException("there are no results to report", "run or record some tests first")
                        : new InputException(
                            store.Path,
                            $"there is no cycle {Text.Wording.Quote(name)}",
                            "see 'winnow history export' for their names"
                        )
                );
            SavedPlan? plan = SavedPlan.Kept(store, cycle.Cycle.Name);
            return new Findings(
                cycle,
                plan,
                Rows(cycle, plan, store.Overrun(cycle.Cycle.Name), ranker),
                store.Outputs(cycle.Cycle.Name),
                recent.FindAll(each => each.Attempts.Count > 0),
                config
            );
        });
    }

    public List<TestRow> With(string status) => Tests.FindAll(test => test.Status == status);

    private static List<TestRow> Rows(CycleResults cycle, SavedPlan? plan, List<TestId> overrun, Ranker ranker)
    {
        var tallies = new Dictionary<TestId, (Tally Tally, string? Agent)>();
        foreach (Attempt attempt in cycle.Attempts)
        {
            ref (Tally Tally, string? Agent) known = ref CollectionsMarshal.GetValueRefOrAddDefault(
                tallies,
                attempt.Test,
                out _
            );
            known.Tally.Add(attempt);
            known.Agent = attempt.Agent;
        }

        HashSet<string> planned =
        [
            .. plan?.Tests.Select(test => test.Id).Except(overrun).Select(test => test.HistoryKey) ?? [],
        ];
        TestId[] ids =
        [
            .. tallies.Keys.Concat(cycle.Unrun ?? []).Concat(plan?.Suite ?? []).DistinctBy(test => test.HistoryKey),
        ];
        Assessment tests = ranker.Model.Assess(Array.ConvertAll(ids, test => test.HistoryKey), []);
        string Status(int test) =>
            !tallies.TryGetValue(ids[test], out (Tally Tally, string? Agent) ran)
                ? planned.Contains(tests.Keys[test])
                    ? NoResult
                    : LeftOut
                : ran.Tally.Verdict switch
                {
                    Verdict.Failed => Failed,
                    Verdict.Flaky => Flaky,
                    Verdict.Passed => Passed,
                    _ => Skipped,
                };
        Dictionary<string, int> order = Statuses.Index().ToDictionary(status => status.Item, status => status.Index);
        return
        [
            .. ids.Select(
                    (id, test) =>
                        new TestRow(
                            id,
                            Status(test),
                            tallies.GetValueOrDefault(id).Agent,
                            tests.IsTimed(test) ? tests.Durations[test] : null,
                            ranker.Model.Chance(tests, test),
                            tests.PassedOver[test],
                            tests.Memories[test]
                        )
                )
                .OrderBy(test => order[test.Status])
                .ThenByDescending(test => test.Chance)
                .ThenBy(test => test.Id, StringComparer.Ordinal),
        ];
    }
}
