using Winnow.Execution.Shards;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Recording;

/// <summary>Whether the results that came back from several machines add up to their plan.</summary>
/// <param name="Plan">The plan.</param>
/// <param name="Missing">The planned tests that ran nowhere.</param>
/// <param name="LeftOut">How many tests the budget left out, in planning or by the clock.</param>
/// <param name="Problems">Disagreements, and failures of the shards' runners.</param>
internal sealed record ShardAudit(SavedPlan Plan, List<SavedTest> Missing, int LeftOut, List<string> Problems)
{
    private const int MostTestsNamed = 10;

    public bool Complete => Missing.Count + Problems.Count == 0;

    /// <param name="given">The plan that the user named. By default the one that most shards followed.</param>
    /// <param name="shards">The shards' results.</param>
    /// <param name="reported">The tests that have results from elsewhere.</param>
    /// <param name="cycle">The cycle that the shards must be of, if known.</param>
    /// <param name="commit">The commit that they must be of, if known.</param>
    public static ShardAudit Of(
        SavedPlan? given,
        List<ShardResults> shards,
        IEnumerable<TestId> reported,
        string? cycle,
        string? commit
    )
    {
        SavedPlan plan = given ?? shards.CountBy(shard => shard.Plan).MaxBy(votes => votes.Value).Key;
        ShardResults[] lastTries = [.. LastTries(shards)];
        List<string> problems =
        [
            .. Disagreements(plan, shards),
            .. Strays(shards, cycle, commit),
            .. lastTries.SelectMany(Failures),
        ];

        IEnumerable<TestId> ranOnShards = shards.SelectMany(shard => shard.Result.Ran).Select(test => test.Id);
        HashSet<TestId> ran = reported.Concat(ranOnShards).ToHashSet(TestId.ByHistoryKey);
        HashSet<TestId> outOfTime = [.. lastTries.SelectMany(shard => shard.Result.With(TestStatus.LeftOut))];
        List<SavedTest> missing = [.. plan.Tests.Where(test => !ran.Contains(test.Id) && !outOfTime.Contains(test.Id))];

        // A shard that leaves out a failing test says so itself, and other reports cannot.
        TestId[] standing = [.. plan.Failing.Intersect(plan.LeftOut).Where(test => !ran.Contains(test))];
        if (shards.Count == 0 && standing.Length > 0)
        {
            problems.Add($"left out though last seen failing: {Wording.Some(standing, MostTestsNamed)}");
        }

        int unrun = plan.Suite.Count(test => !ran.Contains(test));
        return new ShardAudit(plan, missing, unrun - missing.Count, problems);
    }

    private static IEnumerable<ShardResults> LastTries(List<ShardResults> shards) =>
        shards
            .GroupBy(shard => (shard.Plan, Agents: string.Join('\n', shard.Agents)))
            .Select(tries => tries.MaxBy(shard => shard.Ended)!);

    private static IEnumerable<string> Disagreements(SavedPlan plan, List<ShardResults> shards)
    {
        Dictionary<SavedPlan, string?> differences = shards
            .Select(shard => shard.Plan)
            .Distinct()
            .ToDictionary(other => other, other => Difference(plan, other));
        ILookup<string?, ShardResults> byDifference = shards.ToLookup(shard => differences[shard.Plan]);
        IEnumerable<ShardResults> followers = byDifference[null];
        return byDifference
            .Where(dissenters => dissenters.Key is not null)
            .Select(dissenters => $"the shards disagree about {dissenters.Key}, in {Paths(dissenters)}")
            .Concat(Sides(followers, "the count", shard => $"{ShardCount(shard)}"))
            .Concat(Sides(followers, "the cycle", shard => shard.Cycle.Name));
    }

    private static int ShardCount(ShardResults shard) =>
        shard.Shard?.Count ?? shard.Plan.Agents.Length / Math.Max(1, shard.Agents.Length);

    /// <summary>A problem if the shards differ in some value, and else none.</summary>
    private static IEnumerable<string> Sides(
        IEnumerable<ShardResults> shards,
        string what,
        Func<ShardResults, string> valueOf
    )
    {
        string[] sides = [.. shards.GroupBy(valueOf).Select(side => $"{side.Key} in {Paths(side)}")];
        if (sides.Length > 1)
        {
            yield return $"the shards disagree about {what}: {string.Join("; ", sides)}";
        }
    }

    /// <summary>Words to follow "disagree about"; null where the plans are the same.</summary>
    private static string? Difference(SavedPlan plan, SavedPlan other)
    {
        if (plan.Fingerprint == other.Fingerprint)
        {
            return null;
        }

        if (plan.Agents.Length != other.Agents.Length)
        {
            return $"the count: a plan for {Wording.Count(other.Agents.Length, "agent")}, not {plan.Agents.Length}";
        }

        if (plan.Inputs?.Tests != other.Inputs?.Tests)
        {
            TestId[] oneSided = [.. plan.Suite.Except(other.Suite), .. other.Suite.Except(plan.Suite)];
            return $"the tests: {Wording.Some(oneSided, MostTestsNamed)} on one side only";
        }

        if (plan.Inputs?.Settings != other.Inputs?.Settings)
        {
            return "the plan: other options, changed files or winnow.toml";
        }

        return plan.Inputs?.History != other.Inputs?.History
            ? "the history: another one was planned from"
            : "the plan: another one from the same inputs, as another version of winnow may make";
    }

    /// <summary>Files left by an earlier build must not vouch for this one.</summary>
    private static IEnumerable<string> Strays(List<ShardResults> shards, string? cycle, string? commit)
    {
        commit ??= shards.FirstOrDefault()?.Cycle.Commit;
        List<ShardResults> ofOtherCommit = shards.FindAll(shard =>
            commit is not null && shard.Cycle.Commit?.StartsWith(commit, StringComparison.Ordinal) == false
        );
        if (ofOtherCommit is [ShardResults stale, ..])
        {
            yield return $"{Paths(ofOtherCommit)}: of commit {stale.Cycle.Commit}, not {commit}; "
                + "remove old files, or give --commit";
        }

        List<ShardResults> ofOtherCycle = shards.FindAll(shard => cycle is not null && shard.Cycle.Name != cycle);
        if (ofOtherCycle is [ShardResults stray, ..])
        {
            yield return $"{Paths(ofOtherCycle)}: of cycle {stray.Cycle.Name}, not {cycle}; "
                + "give the shards the same --cycle";
        }
    }

    private static IEnumerable<string> Failures(ShardResults shard)
    {
        foreach (RunnerException problem in shard.Result.Problems)
        {
            yield return $"{shard.Path}: {problem.Message}";
        }

        if (shard.Result.Interrupted)
        {
            yield return $"{shard.Path}: it was interrupted";
        }
    }

    private static string Paths(IEnumerable<ShardResults> shards) =>
        Wording.Some(shards.Select(shard => shard.Path).ToList());
}
