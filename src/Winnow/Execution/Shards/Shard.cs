using System.Globalization;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Shards;

/// <summary>One of several machines that split a plan. The index counts from 1.</summary>
internal sealed record Shard(int Index, int Count)
{
    private const string Auto = "auto";
    private const string GiveIt = "give --shard I/N";

    /// <summary>Keeps sums of such numbers from overflowing.</summary>
    private const int NumberLimit = 1_000_000_000;

    /// <summary>How much of a digest goes into a cycle's name.</summary>
    private const int DigestDigits = 8;

    private static readonly Engine GitLab = new("CI_NODE_INDEX", "CI_NODE_TOTAL", First: 1);
    private static readonly Engine Slurm = new("SLURM_ARRAY_TASK_ID", "SLURM_ARRAY_TASK_COUNT", First: 0);

    /// <summary>A later engine may run inside a job of an earlier one, and then has the say.</summary>
    private static readonly Engine[] Engines =
    [
        GitLab,
        new("CIRCLE_NODE_INDEX", "CIRCLE_NODE_TOTAL", First: 0),
        new("BUILDKITE_PARALLEL_JOB", "BUILDKITE_PARALLEL_JOB_COUNT", First: 0),
        new("SYSTEM_JOBPOSITIONINPHASE", "SYSTEM_TOTALJOBSINPHASE", First: 1),
        new("JOB_COMPLETION_INDEX", "JOB_COMPLETIONS", First: 0),
        Slurm,
    ];

    /// <summary>Variables that all the jobs of a build share, and that a retried job keeps.</summary>
    private static readonly string[] BuildIds =
    [
        "SLURM_ARRAY_JOB_ID",
        "GITHUB_RUN_ID",
        "CI_PIPELINE_ID",
        "CIRCLE_WORKFLOW_WORKSPACE_ID",
        "BUILDKITE_BUILD_ID",
        "BUILD_BUILDID",
    ];

    /// <summary>Reads <c>I/N</c>, <c>auto</c> or <c>auto/N</c>.</summary>
    /// <param name="text">What the user typed.</param>
    /// <param name="variable">Gives the value of an environment variable.</param>
    public static Shard Parse(string text, Func<string, string?> variable)
    {
        Shard? shard = text.Split('/') switch
        {
            [Auto] => FromEngine(variable, null),
            [Auto, string count] when Whole(count) is { } total => FromEngine(variable, total),
            [string index, string count] when Whole(index) is { } place && Whole(count) is { } total => new(
                place,
                total
            ),
            _ => null,
        };
        if (shard is { Index: >= 1, Count: <= Lab.MostAgents } && shard.Index <= shard.Count)
        {
            return shard;
        }

        bool fromEngine = shard is not null && text.StartsWith(Auto, StringComparison.Ordinal);
        string meaning = fromEngine ? $", which is {shard} here" : "";
        throw new InputException(
            $"--shard cannot be {Wording.Quote(text)}{meaning}",
            "give I/N with I from 1 to N, such as 2/4, or auto"
        );
    }

    /// <summary>The id of the build that this job belongs to, if its engine gives one.</summary>
    public static string? BuildId() =>
        BuildIds.Select(Environment.GetEnvironmentVariable).FirstOrDefault(id => !string.IsNullOrWhiteSpace(id));

    /// <summary>A name for a cycle of a build, which the digest tells from the build's other cycles.</summary>
    public static string CycleName(string build, string digest) => $"{build}-{digest[..DigestDigits]}";

    /// <summary>The lab of all the shards. Each has one named agent, or all the interchangeable ones.</summary>
    public Lab Widen(Lab lab)
    {
        if (!lab.Named)
        {
            return lab.WithWorkers(lab.Agents.Count * Count);
        }

        if (lab.Agents.Count != Count)
        {
            throw new InputException(
                $"there are {Wording.Count(Count, "shard")} for {Wording.Count(lab.Agents.Count, "available agent")}",
                "start a shard for each [[agent]], or replace them with --agents 1"
            );
        }

        return lab;
    }

    /// <summary>This shard's share of all the shards' agents.</summary>
    public string[] Take(string[] agents)
    {
        if (agents.Length % Count != 0)
        {
            throw new InputException(
                $"{Wording.Count(Count, "shard")} cannot share "
                    + $"the plan's {Wording.Count(agents.Length, "agent")} evenly",
                $"plan with --shards {Count}"
            );
        }

        int each = agents.Length / Count;
        return agents[((Index - 1) * each)..(Index * each)];
    }

    public override string ToString() => $"{Index}/{Count}";

    private static int? Whole(string? text)
    {
        bool parsed = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number);
        return parsed && number < NumberLimit ? number : null;
    }

    private static Shard FromEngine(Func<string, string?> variable, int? givenCount)
    {
        if (Array.FindLast(Engines, engine => Read(engine.Index) is not null) is not { } engine)
        {
            // GitLab sets only the total in a job that is not parallel.
            if (Read(GitLab.Count) == 1 && givenCount is null or 1)
            {
                return new Shard(1, 1);
            }

            throw new InputException(
                $"--shard auto found none of {string.Join(", ", Engines.Select(known => known.Index))}",
                $"make the job parallel, or {GiveIt}"
            );
        }

        // A Slurm array starts and steps where its author likes.
        int first = engine == Slurm ? Read("SLURM_ARRAY_TASK_MIN") ?? engine.First : engine.First;
        int step = engine == Slurm ? Math.Max(1, Read("SLURM_ARRAY_TASK_STEP") ?? 1) : 1;
        if ((givenCount ?? Read(engine.Count)) is not { } count)
        {
            throw new InputException(
                $"{engine.Index} is set and {engine.Count} is not",
                "set it, or give the count as --shard auto/N"
            );
        }

        int offset = Read(engine.Index)!.Value - first;
        if (offset % step != 0)
        {
            throw new InputException("the array's tasks are not evenly spaced", GiveIt);
        }

        return new Shard((offset / step) + 1, count);

        int? Read(string name)
        {
            string? value = variable(name);
            if (string.IsNullOrEmpty(value))
            {
                return null;
            }

            return Whole(value) ?? throw new InputException($"{name} is {Wording.Quote(value)}", GiveIt);
        }
    }

    /// <summary>A CI engine's variables for a job's index and the count, and the number of its first job.</summary>
    private sealed record Engine(string Index, string Count, int First);
}
