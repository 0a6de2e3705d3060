using System.Text.Json;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Shards;

/// <summary>The file that a shard leaves for <c>record</c>: the plan that it followed, and what became of its part.</summary>
internal sealed record ShardResults(string Path, Cycle Cycle, string[] Agents, SavedPlan Plan, RunResult Result)
{
    public const string DefaultFolder = "winnow-results";

    private const string Mark = "winnowResults";
    private const int Version = 1;

    public Shard? Shard { get; init; }

    /// <summary>When it was written. Of a shard's tries, the last counts.</summary>
    public DateTimeOffset Ended { get; init; } = DateTimeOffset.UtcNow;

    public static bool IsOne(string path) =>
        TextFile.Head(path) is var head
        && head.TrimStart().StartsWith('{')
        && head.Contains($"\"{Mark}\"", StringComparison.Ordinal);

    /// <param name="path">The file.</param>
    /// <param name="plans">The plans read so far by fingerprint, so that all the shards' copies are held once.</param>
    /// <param name="warn">Hears of oddities.</param>
    public static ShardResults Read(string path, Dictionary<string, SavedPlan> plans, Action<string> warn)
    {
        JsonInput json = JsonInput.Parse(TextFile.ReadAll(path, warn), path);
        if (json.Required(Mark).Number != Version)
        {
            throw json.Error("these results are from a newer winnow than this one", "update winnow");
        }

        DateTimeOffset Time(string name) =>
            Timestamps.Parse(json.Required(name).Text)
            ?? throw json.Required(name).Error("the time cannot be read", "use the file as winnow wrote it");
        SavedPlan plan = SavedPlan.Read(json.Required("plan"));
        string fingerprint = plan.Fingerprint;
        plans.TryAdd(fingerprint, plan);
        return new ShardResults(
            path,
            new Cycle(json.Required("cycle").Text, json["commit"]?.Text, Time("began")),
            json.Texts("agents"),
            plans[fingerprint],
            RunDocument.Read(json)
        )
        {
            Shard = json["shard"] is { } shard
                ? new Shard((int)shard.Required("index").Number, (int)shard.Required("count").Number)
                : null,
            Ended = Time("ended"),
        };
    }

    public void Save() => OutputFile.Write(Path, stream => JsonOutput.Write(stream, Write, indented: false));

    private void Write(Utf8JsonWriter json)
    {
        json.WriteNumber(Mark, Version);
        json.WriteString("cycle", Cycle.Name);
        json.WriteString("commit", Cycle.Commit);
        json.WriteString("began", Timestamps.Format(Cycle.Time ?? Ended));
        json.WriteString("ended", Timestamps.Format(Ended));
        json.WriteStrings("agents", Agents);
        if (Shard is not null)
        {
            json.WriteObject("shard", _ =>
            {
                json.WriteNumber("index", Shard.Index);
                json.WriteNumber("count", Shard.Count);
            });
        }

        RunDocument.Write(
            json,
            Result with
            {
                Tests =
                [
                    .. Result
                        .Tests.Where(test => test.Status != TestStatus.LeftOut || test.Attempts.Count > 0)
                        .Concat(Declined()),
                ],
            }
        );
        json.WriteObject("plan", Plan.Write);
    }

    /// <summary>The shard's own planned tests for which its time ran out. The plan already names the other left-out ones.</summary>
    private IEnumerable<TestReport> Declined() =>
        Result.Tests.Where(test => test.Status == TestStatus.LeftOut).ExceptBy(Plan.LeftOut, test => test.Id);
}
