using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Metamorphic.Strategies;

namespace Winnow.Tests.Metamorphic;

/// <summary>
/// State files of the released tool. It ran <see cref="Campaign"/> in examples/shapes for 150 iterations, which left
/// morph-STRATEGY.json, and then from that state for 60 more, which printed morph-STRATEGY-continued.json.
/// </summary>
public sealed class ReleasedStateTests : IDisposable
{
    private const string Campaign =
        "morph --json --model shapes.onnx --images images --relations flip-ud,grayscale,rotate=-30..30 --keep 0";

    private static readonly string Released = Path.Join(Sandbox.Repository, "tests/fixtures/released/cc65530");
    private static readonly string[] Counts = ["trials", "violations", "sampled", "rate", "low", "high"];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("adaptive")]
    [InlineData("tetraband")]
    public void LoadingAndSavingChangesOnlyTheCountOfRuns(string strategy)
    {
        string state = CopyState(strategy);
        JsonNode expected = JsonNode.Parse(File.ReadAllText(state))!;
        expected["runs"] = expected["runs"]!.GetValue<int>() + 1;

        LearnedState.Load(state).Save();

        Assert.True(JsonNode.DeepEquals(expected, JsonNode.Parse(File.ReadAllText(state))));
    }

    [Theory]
    [InlineData("adaptive")]
    [InlineData("tetraband")]
    public void ACampaignGoesOnFromTheStateAsTheReleasedToolDoes(string strategy)
    {
        _box.CopyFrom("examples/shapes");
        string state = CopyState(strategy);
        string[] arraysBefore = ArrayNames(state);
        JsonElement expected = ReadJson(Path.Join(Released, $"morph-{strategy}-continued.json"));

        string[] command = [.. Campaign.Split(' '), "--strategy", strategy, "--iterations", "60", "--state", state];
        JsonElement actual = _box.Winnow(command).Expect(0).Json;

        Assert.Equal(Figures(expected), Figures(actual));
        Assert.Equal(Findings(expected), Findings(actual));

        // No array was begun afresh under another name. Only names are compared, as last bits vary by processor.
        Assert.Equal(arraysBefore, ArrayNames(state));
    }

    private static JsonElement ReadJson(string path) => JsonElement.Parse(File.ReadAllText(path));

    private static string[] ArrayNames(string state) =>
        [.. ReadJson(state).GetProperty("arrays").EnumerateObject().Select(array => array.Name)];

    /// <summary>A line of counts for each relation, and for each of its parameters.</summary>
    private static IEnumerable<string> Figures(JsonElement result)
    {
        foreach (JsonElement relation in result.GetProperty("relations").EnumerateArray())
        {
            yield return Line(relation, ["name", .. Counts]);
            foreach (JsonElement parameter in relation.GetProperty("parameters").EnumerateArray())
            {
                yield return Line(parameter, ["parameter", .. Counts]);
            }
        }
    }

    private static IEnumerable<string> Findings(JsonElement result) =>
        result
            .GetProperty("findings")
            .EnumerateArray()
            .Select(finding => Line(finding, ["source", "relation", "parameter"]).Replace('\\', '/'));

    private static string Line(JsonElement item, string[] fields) => string.Join(' ', fields.Select(item.GetProperty));

    private string CopyState(string strategy)
    {
        File.Copy(Path.Join(Released, $"morph-{strategy}.json"), _box["state.json"]);
        return _box["state.json"];
    }
}
