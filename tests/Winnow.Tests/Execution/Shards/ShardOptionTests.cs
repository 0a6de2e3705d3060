using Winnow.Execution.Shards;

namespace Winnow.Tests.Execution.Shards;

public class ShardOptionTests
{
    [Theory]
    [InlineData("auto", "CI_NODE_INDEX=2", "CI_NODE_TOTAL=4")]
    [InlineData("auto", "CIRCLE_NODE_INDEX=1", "CIRCLE_NODE_TOTAL=4")]
    [InlineData("auto", "BUILDKITE_PARALLEL_JOB=1", "BUILDKITE_PARALLEL_JOB_COUNT=4")]
    [InlineData("auto", "SYSTEM_JOBPOSITIONINPHASE=2", "SYSTEM_TOTALJOBSINPHASE=4")]
    [InlineData("auto/4", "JOB_COMPLETION_INDEX=1")]
    [InlineData(
        "auto",
        "SLURM_ARRAY_TASK_ID=15",
        "SLURM_ARRAY_TASK_MIN=10",
        "SLURM_ARRAY_TASK_STEP=5",
        "SLURM_ARRAY_TASK_COUNT=4",
        "CI_NODE_TOTAL=1"
    )]
    public void Engines_count_in_their_own_ways(string option, params string[] assignments)
    {
        IEnumerable<string[]> pairs = assignments.Select(assignment => assignment.Split('='));
        Dictionary<string, string> variables = pairs.ToDictionary(pair => pair[0], pair => pair[1]);

        Shard shard = Shard.Parse(option, variables.GetValueOrDefault);

        Assert.Equal(new Shard(2, 4), shard);
    }

    [Theory]
    [InlineData("0/4")]
    [InlineData("5/4")]
    [InlineData("/4")]
    [InlineData("auto")]
    public void A_shard_that_is_not_one_is_refused(string option) =>
        Assert.Throws<InputException>(() => Shard.Parse(option, _ => null));
}
