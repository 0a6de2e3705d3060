using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Shards;

/// <summary>Whether the results that came back from several machines add up to their plan.</summary>
/// <param name="Plan">The plan.</param>
/// <param name="Missing">The planned tests that ran nowhere.</param>
/// <param name="LeftOut">How many tests the budget left out, in planning or by the clock.</param>
/// <param name="Problems">Disagreements, and failures of the shards' runners.</param>
internal sealed record Gathering(SavedPlan Plan, List<SavedTest> Missing, int LeftOut, List<string> Problems)
{
    public bool Complete => Missing.Count + Problems.Count == 0;

    /// <param name="given">The plan that the user named. By default the one that most shards followed.</param>
    /// <param name="shards">The shards' results.</param>
    /// <param name="reported">The keys of tests that have results from elsewhere.</param>
    /// <param name="cycle">The cycle that the shards must be of, if known.</param>
    /// <param name="commit">The commit that they must be of, if known. Files left by an earlier build must not vouch for this one.</param>
    public static Gathering Of(
        SavedPlan? given,
        List<ShardResults> shards,
        IEnumerable<TestId> reported,
        string? cycle = null,
        string? commit = null
    )
    {
        SavedPlan plan = given ?? shards.CountBy(shard => shard.Plan).MaxBy(votes => votes.Value).Key;
        Dictionary<SavedPlan, string?> disputes = shards
            .Select(shard => shard.Plan)
            .Distinct()
            .ToDictionary(other => other, other => Dispute(plan, other));
        ILookup<string?, ShardResults> byDispute = shards.ToLookup(shard => disputes[shard.Plan]);
        List<string> problems =
        [
            .. byDispute
                .Where(group => group.Key is not null)
                .Select(group => $"the shards disagree about {group.Key}, in {Paths(group)}"),
        ];
        void Agree<T>(string what, Func<ShardResults, T> value) =>
            problems.AddRange(
                byDispute[null].GroupBy(value).ToArray() is [_, _, ..] sides
                    ?
                    [
                        $"the shards disagree about {what}: {string.Join("; ", sides.Select(side => $"{side.Key} in {Paths(side)}"))}",
                    ]
                    : []
            );
        Agree("the count", shard => shard.Shard?.Count ?? plan.Agents.Length / Math.Max(1, shard.Agents.Length));
        Agree("the cycle", shard => shard.Cycle.Name);
        commit ??= shards.Select(shard => shard.Cycle.Commit).FirstOrDefault();
        problems.AddRange(
            shards.FindAll(shard =>
                commit is not null && shard.Cycle.Commit?.StartsWith(commit, StringComparison.Ordinal) == false
            )
                is [var stale, ..] old
                ? [$"{Paths(old)}: of commit {stale.Cycle.Commit}, not {commit}; remove old files, or give --commit"]
                : []
        );
        problems.AddRange(
            shards.FindAll(shard => cycle is not null && shard.Cycle.Name != cycle) is [var first, ..] strays
                ? [$"{Paths(strays)}: of cycle {first.Cycle.Name}, not {cycle}; give the shards the same --cycle"]
                : []
        );

        ShardResults[] latest =
        [
            .. shards
                .GroupBy(shard => (shard.Plan, string.Join('\n', shard.Agents)))
                .Select(tries => tries.MaxBy(shard => shard.Ended)!),
        ];
        problems.AddRange(
            latest.SelectMany(
                shard =>
                    shard
                        .Result.Problems.Select(problem => problem.Message)
                        .Concat(shard.Result.Interrupted ? ["it was interrupted"] : []),
                (shard, problem) => $"{shard.Path}: {problem}"
            )
        );

        HashSet<string> ran =
        [
            .. reported.Select(test => test.HistoryKey),
            .. shards.SelectMany(shard => shard.Result.Ran).Select(test => test.Id.HistoryKey),
        ];
        HashSet<TestId> outOfTime = [.. latest.SelectMany(shard => shard.Result.With(TestStatus.LeftOut))];
        List<SavedTest> missing =
        [
            .. plan.Tests.Where(test => !ran.Contains(test.Id.HistoryKey) && !outOfTime.Contains(test.Id)),
        ];
        return new Gathering(
            plan,
            missing,
            plan.Suite.Count(test => !ran.Contains(PytestIds.ReportedForm(test))) - missing.Count,
            problems
        );
    }

    private static string Paths(IEnumerable<ShardResults> shards) =>
        Wording.Some([.. shards.Select(shard => shard.Path)]);

    private static string? Dispute(SavedPlan plan, SavedPlan other) =>
        plan.Fingerprint == other.Fingerprint ? null
        : plan.Agents.Length != other.Agents.Length
            ? $"the count: a plan for {Wording.Count(other.Agents.Length, "agent")}, not {plan.Agents.Length}"
        : plan.Inputs?.Tests != other.Inputs?.Tests
            ? $"the tests: {Wording.Some([.. plan.Suite.Except(other.Suite), .. other.Suite.Except(plan.Suite)], 10)} on one side only"
        : plan.Inputs?.Settings != other.Inputs?.Settings ? "the plan: other options, changed files or winnow.toml"
        : plan.Inputs?.History != other.Inputs?.History ? "the history: another one was planned from"
        : "the plan: another one from the same inputs, as another version of winnow may make";
}
