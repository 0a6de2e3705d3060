using System.Text.Json;
using Winnow.Metamorphic;
using Winnow.Text;

namespace Winnow.Cli.Morph;

/// <summary>A campaign's outcome as the fields of <c>--json</c>.</summary>
internal sealed class MorphJson(MorphOutcome outcome)
{
    public void Write(Utf8JsonWriter json)
    {
        json.WriteString("status", Status());
        if (outcome.Problem is not null)
        {
            json.WriteString("error", outcome.Problem);
        }

        CampaignResult result = outcome.Result;
        json.WriteNumber("iterations", result.Iterations);
        json.WriteNumber("violations", result.Violations);
        json.WriteNumber("sources", outcome.Names.Length);
        json.WriteNumber("sourcesTried", result.SourcesTried);
        json.WriteNumber("sourcesBroken", outcome.BrokenSources);
        json.WriteNumber("inferences", outcome.Model?.Inferences);
        json.WriteNumber("inferenceDuration", outcome.Model?.Feed.Model.InferenceTime.TotalSeconds);
        json.WriteNumber("map50", outcome.Answers?.Map);
        json.WriteNumber("accuracy", outcome.Answers?.Accuracy);
        json.WriteNumber("marked", outcome.Answers?.Marked);
        WriteModel(json);
        json.WriteStrings("skipped", outcome.Skipped);
        json.WriteObjects("relations", result.Relations, relation => WriteRelation(json, relation));
        json.WriteObjects("findings", result.Findings, finding => WriteFinding(json, finding));
    }

    private static void WriteSmallestBreak(Utf8JsonWriter json, SmallestBreak smallest)
    {
        json.WriteNumber("low", smallest.Low);
        json.WriteNumber("high", smallest.High);
    }

    private static void WriteCurve(Utf8JsonWriter json, BoundaryCurve curve)
    {
        json.WriteString("of", curve.IsOfSources ? "sources" : "trials");
        json.WriteObjects("points", curve.Points, point => WritePoint(json, point));
    }

    private static void WritePoint(Utf8JsonWriter json, BoundaryPoint point)
    {
        json.WriteNumber("size", point.Size);
        json.WriteNumber("count", point.Broken.Trials);
        json.WriteNumber("broken", point.Broken.Hits);
        json.WriteNumber("rate", point.Share);
        json.WriteNumber("low", point.Broken.Low);
        json.WriteNumber("high", point.Broken.High);
    }

    private static void WriteParameter(Utf8JsonWriter json, RelationResult setting)
    {
        json.WriteNumber("parameter", setting.Parameter);
        WriteCounts(json, setting);
    }

    private static void WriteCounts(Utf8JsonWriter json, RelationResult counts)
    {
        json.WriteNumber("trials", counts.Trials);
        json.WriteNumber("violations", counts.Violations);
        json.WriteNumber("sampled", counts.Tally.Sampled);
        json.WriteNumber("rate", counts.Rate);
        json.WriteNumber("low", counts.Low);
        json.WriteNumber("high", counts.High);
    }

    private void WriteModel(Utf8JsonWriter json)
    {
        if (outcome.Model is not { } task)
        {
            return;
        }

        json.WriteObject("model", fields =>
        {
            fields.WriteString("file", task.Feed.Model.Path);
            fields.WriteString("preset", task.Preset.Name);
            fields.WriteString("task", task.Reader.Description);
            fields.WriteStrings("outputs", task.Reader.Outputs.Select(output => output.Name));
            fields.WriteString("preparation", task.PreparationWords);
            fields.WriteString("warning", outcome.Answers?.Warning);
        });
    }

    private string Status()
    {
        if (outcome.Problem is not null)
        {
            return "incomplete";
        }

        return outcome.OverGate ? "failed" : "passed";
    }

    private void WriteRelation(Utf8JsonWriter json, RelationResult relation)
    {
        json.WriteString("name", relation.Name);
        WriteCounts(json, relation);
        json.WriteObjects("parameters", relation.Parameters, setting => WriteParameter(json, setting));
        if (outcome.SmallestBreakOf(relation) is { } smallest)
        {
            json.WriteObject("smallestBreak", fields => WriteSmallestBreak(fields, smallest));
        }

        if (BoundaryCurve.Of(relation) is { } curve)
        {
            json.WriteObject("curve", fields => WriteCurve(fields, curve));
        }
    }

    private void WriteFinding(Utf8JsonWriter json, Finding finding)
    {
        json.WriteString("source", outcome.Names[finding.Source]);
        json.WriteString("relation", finding.Relation);
        json.WriteNumber("parameter", finding.Parameter);
        if (outcome.Pairs.Of(finding) is { } pair)
        {
            json.WriteString("folder", pair.Folder);
            json.WriteStrings("reproduce", pair.Command);
        }
    }
}
