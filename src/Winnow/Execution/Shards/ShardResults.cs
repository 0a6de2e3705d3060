using System.Text.Json;
using Winnow.History;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Shards;

/// <summary>What a shard leaves for <c>record</c>: the plan that it followed, and what became of its part.</summary>
/// <param name="Path">The file.</param>
/// <param name="Cycle">The cycle.</param>
/// <param name="Agents">The shard's agents.</param>
/// <param name="Plan">The whole plan.</param>
/// <param name="Result">The shard's tests.</param>
/// <param name="Ended">When it was written. Of a shard's tries, the last counts.</param>
internal sealed record ShardResults(
    string Path,
    Cycle Cycle,
    string[] Agents,
    SavedPlan Plan,
    RunResult Result,
    DateTimeOffset Ended
)
{
    public const string DefaultFolder = "winnow-results";

    /// <summary>The first field, which tells such a file from a report and gives its version.</summary>
    public const string Mark = "winnowResults";
    public const int Version = 1;

    public Shard? Shard { get; init; }

    /// <summary>What its tests used, if they were mapped.</summary>
    public ImpactMap Map { get; init; } = ImpactMap.Empty;

    public static bool IsOne(string path)
    {
        string head = TextFile.Head(path);
        return head.TrimStart().StartsWith('{') && head.Contains($"\"{Mark}\"", StringComparison.Ordinal);
    }

    public void Save() => OutputFile.Write(Path, stream => JsonOutput.Write(stream, Write, indented: false));

    private static void WriteShard(Utf8JsonWriter json, Shard shard)
    {
        json.WriteNumber("index", shard.Index);
        json.WriteNumber("count", shard.Count);
    }

    private void Write(Utf8JsonWriter json)
    {
        json.WriteNumber(Mark, Version);
        json.WriteString("cycle", Cycle.Name);
        json.WriteString("commit", Cycle.Commit);
        json.WriteString("branch", Cycle.Branch);
        json.WriteString("edits", Cycle.Edits);
        json.WriteFlag("narrowed", Cycle.IsNarrowed);
        json.WriteString("began", Timestamps.Format(Cycle.Time ?? Ended));
        json.WriteString("ended", Timestamps.Format(Ended));
        json.WriteStrings("agents", Agents);
        if (Shard is { } shard)
        {
            json.WriteObject("shard", _ => WriteShard(json, shard));
        }

        // Of the left-out tests, the plan names all but those for which the shard's time ran out.
        HashSet<TestId> namedByPlan = [.. Plan.LeftOut];
        IEnumerable<TestReport> tests = Result.Tests.Where(test =>
            test.Status != TestStatus.LeftOut || !namedByPlan.Contains(test.Id)
        );
        RunDocument.Write(json, Result with { Tests = [.. tests] });
        if (Map.TestCount > 0)
        {
            json.WriteBase64String("map", MapWriter.ToBytes(Map));
        }

        json.WriteObject("plan", _ => SavedPlanJson.Write(json, Plan));
    }
}
