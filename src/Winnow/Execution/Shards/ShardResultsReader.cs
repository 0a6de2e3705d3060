using System.Buffers.Text;
using Winnow.History;
using Winnow.Impact.Map;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Execution.Shards;

/// <summary>
/// Reads the shards' files among those given to <c>record</c>. Each holds a copy of the whole plan, which is parsed and
/// kept only once.
/// </summary>
internal sealed class ShardResultsReader(Action<string> warn)
{
    /// <summary>
    /// Begins the last field as winnow writes it. Quotes inside a string are escaped, so it is in none.
    /// </summary>
    private const string PlanField = ",\"plan\":{";

    private readonly Dictionary<string, SavedPlan> _byText = [];
    private readonly Dictionary<string, SavedPlan> _byFingerprint = [];

    /// <summary>The files read so far. Those that followed one plan share its instance.</summary>
    public List<ShardResults> Shards { get; } = [];

    /// <summary>Reads the file if it is a shard's, and returns whether it was.</summary>
    public bool TryRead(string path)
    {
        if (!ShardResults.IsOne(path))
        {
            return false;
        }

        Shards.Add(Read(path));
        return true;
    }

    public ShardResults Read(string path)
    {
        string text = TextFile.ReadAll(path, warn);
        int planStart = text.IndexOf(PlanField, StringComparison.Ordinal);
        string planText = planStart < 0 ? "" : text[planStart..];
        bool planIsKnown = _byText.TryGetValue(planText, out SavedPlan? plan);
        JsonInput json = JsonInput.Parse(planIsKnown ? text[..planStart] + "}" : text, path);
        if (json.Required(ShardResults.Mark).Number != ShardResults.Version)
        {
            throw json.Error("these results are from a newer winnow than this one", "update winnow");
        }

        plan ??= Remember(SavedPlanJson.Read(json.Required("plan")), planText);
        DateTimeOffset began = RunDocument.ReadTime(json.Required("began"));
        DateTimeOffset ended = RunDocument.ReadTime(json.Required("ended"));
        var cycle = new Cycle(json.Required("cycle").Text, json["commit"]?.Text, began)
        {
            Branch = json["branch"]?.Text,
            Edits = json["edits"]?.Text,
            IsNarrowed = json.Flag("narrowed"),
        };
        return new ShardResults(path, cycle, json.Texts("agents"), plan, RunDocument.Read(json), ended)
        {
            Shard = json["shard"] is { } shard ? ReadShard(shard) : null,
            Map = json["map"] is { } map ? ReadMap(map, path) : ImpactMap.Empty,
        };
    }

    private static ImpactMap ReadMap(JsonInput map, string path)
    {
        if (!Base64.IsValid(map.Text))
        {
            throw map.Error("the map cannot be read", RunDocument.Remedy);
        }

        return MapReader.Read(Convert.FromBase64String(map.Text), path);
    }

    private static Shard ReadShard(JsonInput shard) =>
        new((int)shard.Required("index").Number, (int)shard.Required("count").Number);

    private SavedPlan Remember(SavedPlan plan, string text)
    {
        string fingerprint = plan.Fingerprint;
        _byFingerprint.TryAdd(fingerprint, plan);
        if (text.Length > 0)
        {
            _byText[text] = _byFingerprint[fingerprint];
        }

        return _byFingerprint[fingerprint];
    }
}
