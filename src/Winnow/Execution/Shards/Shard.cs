using System.Globalization;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Shards;

/// <summary>One of several machines that split a plan. The index counts from 1.</summary>
internal sealed record Shard(int Index, int Count)
{
    /// <summary>Each engine's variables for the index and the count, and the number of its first job.</summary>
    private static readonly (string Index, string Count, int First)[] Engines =
    [
        ("CI_NODE_INDEX", "CI_NODE_TOTAL", 1),
        ("CIRCLE_NODE_INDEX", "CIRCLE_NODE_TOTAL", 0),
        ("BUILDKITE_PARALLEL_JOB", "BUILDKITE_PARALLEL_JOB_COUNT", 0),
        ("SYSTEM_JOBPOSITIONINPHASE", "SYSTEM_TOTALJOBSINPHASE", 1),
        ("JOB_COMPLETION_INDEX", "JOB_COMPLETIONS", 0),
        ("SLURM_ARRAY_TASK_ID", "SLURM_ARRAY_TASK_COUNT", 0),
    ];

    /// <summary>Variables that all the jobs of a build share, and that a retried job keeps.</summary>
    private static readonly string[] Builds =
    [
        "SLURM_ARRAY_JOB_ID",
        "GITHUB_RUN_ID",
        "CI_PIPELINE_ID",
        "CIRCLE_WORKFLOW_WORKSPACE_ID",
        "BUILDKITE_BUILD_ID",
        "BUILD_BUILDID",
    ];

    /// <summary>Reads <c>I/N</c>, <c>auto</c> or <c>auto/N</c>.</summary>
    public static Shard Parse(string text, Func<string, string?> variable)
    {
        Shard? shard = text.Split('/') switch
        {
            ["auto"] => FromEngine(variable, null),
            ["auto", string count] when Whole(count) is { } total => FromEngine(variable, total),
            [string index, string count] when Whole(index) is { } place && Whole(count) is { } total => new Shard(
                place,
                total
            ),
            _ => null,
        };
        return shard is { Index: >= 1, Count: <= Lab.MostAgents } && shard.Index <= shard.Count
            ? shard
            : throw new InputException(
                $"--shard cannot be {Wording.Quote(text)}{(shard is not null && text[0] == 'a' ? $", which is {shard} here" : "")}",
                "give I/N with I from 1 to N, such as 2/4, or auto"
            );
    }

    /// <summary>The id of the build that this job belongs to, if its engine gives one.</summary>
    public static string? Build(Func<string, string?> variable) =>
        Builds.Select(variable).FirstOrDefault(id => !string.IsNullOrWhiteSpace(id));

    /// <summary>The lab of all the shards. Each has one named agent, or all the interchangeable ones.</summary>
    public Lab Widen(Lab lab) =>
        !lab.Named ? lab.WithWorkers(lab.Agents.Count * Count)
        : lab.Agents.Count == Count ? lab
        : throw new InputException(
            $"there are {Wording.Count(Count, "shard")} for {Wording.Count(lab.Agents.Count, "available agent")}",
            "start a shard for each [[agent]], or replace them with --agents 1"
        );

    /// <summary>This shard's share of all the shards' agents.</summary>
    public string[] Take(string[] agents) =>
        agents.Length % Count == 0
            ? agents.AsSpan((Index - 1) * (agents.Length / Count), agents.Length / Count).ToArray()
            : throw new InputException(
                $"{Wording.Count(Count, "shard")} cannot share the plan's {Wording.Count(agents.Length, "agent")} evenly",
                $"plan with --shards {Count}"
            );

    public override string ToString() => $"{Index}/{Count}";

    private static int? Whole(string? text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number < 1_000_000_000
            ? number
            : null;

    private static Shard FromEngine(Func<string, string?> variable, int? given)
    {
        int? Read(string name) =>
            string.IsNullOrEmpty(variable(name))
                ? null
                : Whole(variable(name))
                    ?? throw new InputException($"{name} is {Wording.Quote(variable(name))}", "give --shard I/N");
        foreach ((string index, string count, int first) in Engines.Reverse())
        {
            if (Read(index) is not { } number)
            {
                continue;
            }

            // A Slurm array starts and steps where its author likes.
            (int start, int step) =
                index == "SLURM_ARRAY_TASK_ID"
                    ? (Read("SLURM_ARRAY_TASK_MIN") ?? 0, Math.Max(1, Read("SLURM_ARRAY_TASK_STEP") ?? 1))
                    : (first, 1);
            int total = given
                ?? Read(count)
                ?? throw new InputException(
                    $"{index} is set and {count} is not",
                    "set it, or give the count as --shard auto/N"
                );
            return (number - start) % step == 0
                ? new Shard(((number - start) / step) + 1, total)
                : throw new InputException("the array's tasks are not evenly spaced", "give --shard I/N");
        }

        // GitLab sets only the total in a job that is not parallel.
        return Read("CI_NODE_TOTAL") == 1 && given is null or 1
            ? new Shard(1, 1)
            : throw new InputException(
                $"--shard auto found none of {string.Join(", ", Engines.Select(engine => engine.Index))}",
                "make the job parallel, or give --shard I/N"
            );
    }
}
