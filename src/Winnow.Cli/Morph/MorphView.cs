using System.Text.Json;
using System.Xml.Linq;
using Winnow.Cli.Output;
using Winnow.Metamorphic;
using Winnow.Text;
using Winnow.Vision.Models;

namespace Winnow.Cli.Morph;

/// <summary>A campaign's result as text, JSON or JUnit XML.</summary>
internal sealed class MorphView(
    CampaignResult result,
    string[] names,
    SavedPairs pairs,
    List<string> skipped,
    double? gate,
    string? problem
)
{
    public OnnxModel? Model { get; init; }

    public double? SourceMap { get; init; }

    public bool OverGate => Share > gate;

    private double Share => (double)result.Violations / result.Iterations;

    /// <summary>How often a change of each size, in either direction, was a violation.</summary>
    public static IEnumerable<(double Size, int Trials, double Share)> Boundary(RelationResult relation) =>
        relation
            .Parameters.Where(own => own.Trials > 0)
            .GroupBy(own => Math.Abs(own.Parameter ?? 0))
            .OrderBy(size => size.Key)
            .Select(size =>
                (
                    size.Key,
                    size.Sum(own => own.Trials),
                    (double)size.Sum(own => own.Violations) / size.Sum(own => own.Trials)
                )
            );

    public void Show(bool asJson)
    {
        if (asJson)
        {
            Terminal.Json(WriteJson);
            return;
        }

        Terminal screen = Terminal.Out;
        screen.Table(
            ["relation", " trials", " violations", " rate if not aimed", "95% interval", " smallest break"],
            [
                .. result.Relations.Select(relation =>
                    new[]
                    {
                        relation.Name,
                        $"{relation.Trials:N0}",
                        $"{relation.Violations:N0}",
                        relation.Rate is { } rate ? Wording.Percent(rate) : "",
                        relation.Rate is null ? "" : $"{relation.Low * 100:0}% to {relation.High * 100:0}%",
                        $"{Of(relation).MinBy(finding => Math.Abs(finding.Parameter ?? 0))?.Parameter}",
                    }
                ),
            ]
        );
        foreach (
            RelationResult relation in result.Relations.Where(relation =>
                relation.Parameters.Count > 1 && relation.Trials > 0
            )
        )
        {
            screen.Line();
            screen.Table(
                [$" {relation.Name}, either way", " trials", " violated", ""],
                [
                    .. Boundary(relation)
                        .Select(size =>
                            new[]
                            {
                                $"{size.Size}",
                                $"{size.Trials:N0}",
                                Wording.Percent(size.Share),
                                new string('■', (int)Math.Round(20 * size.Share)),
                            }
                        ),
                ]
            );
        }

        screen.Line();
        if (result.Findings.Select(pairs.Of).FirstOrDefault(pair => pair is not null) is { } example)
        {
            screen.Line($"{Wording.Count(pairs.Count, "pair")} saved in {pairs.Folder}. To reproduce one:");
            screen.Line(($"  {SavedPairs.Quote(example.Command)}", Tone.Faint));
        }

        screen.Line(
            (
                problem is not null ? "Incomplete: "
                : OverGate ? "Failed: "
                : "",
                Tone.Bad
            ),
            $"{Wording.Count(result.Violations, "violation")} in {Wording.Count(result.Iterations, "trial")} ({Wording.Percent(Share)}{(gate is { } most ? $", limit {Wording.Percent(most)}" : "")}), ",
            $"on {result.Findings.DistinctBy(finding => finding.Source).Count():N0} of {Wording.Count(names.Length, "source")}.",
            (skipped.Count > 0 ? $" {Wording.Count(skipped.Count, "source")} skipped." : "", Tone.Notice),
            SourceMap is { } map ? $" The unchanged images have an mAP of {map:0.000} at IoU 0.5." : ""
        );
    }

    /// <summary>A case for each relation. With a gate, they fail only if the run does.</summary>
    public void WriteJunit(Stream stream)
    {
        static string Safe(string text) => string.Concat(Terminal.Safe(text).Where(letter => letter < '\uFFFE'));
        static XElement Case(string name, XElement? outcome) =>
            new("testcase", new XAttribute("classname", "morph"), new XAttribute("name", Safe(name)), outcome);
        XElement[] cases =
        [
            .. result.Relations.Select(relation =>
                Case(
                    relation.Name,
                    relation.Trials == 0 ? new XElement("skipped")
                        : relation.Violations == 0 || (gate is not null && !OverGate) ? null
                        : new XElement(
                            "failure",
                            new XAttribute(
                                "message",
                                $"{Wording.Count(relation.Violations, "violation")} in {Wording.Count(relation.Trials, "trial")}"
                            ),
                            string.Join(
                                '\n',
                                Of(relation)
                                    .Take(100)
                                    .Select(finding =>
                                        Safe(
                                            $"{names[finding.Source]} {finding.Parameter} {pairs.Of(finding)?.Folder}".TrimEnd()
                                        )
                                    )
                            )
                        )
                )
            ),
            .. problem is null
                ? []
                : new[] { Case("the campaign ends", new XElement("error", new XAttribute("message", Safe(problem)))) },
        ];
        XAttribute Count(string name, string element) => new(name, cases.Elements(element).Count());
        new XDocument(
            new XElement(
                "testsuite",
                new XAttribute("name", "morph"),
                new XAttribute("tests", cases.Length),
                Count("failures", "failure"),
                Count("errors", "error"),
                Count("skipped", "skipped"),
                cases
            )
        ).Save(stream);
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

    private IEnumerable<Finding> Of(RelationResult relation) =>
        result.Findings.Where(finding => finding.Relation == relation.Name);

    private void WriteJson(Utf8JsonWriter json)
    {
        json.WriteString(
            "status",
            problem is not null ? "incomplete"
                : OverGate ? "failed"
                : "passed"
        );
        if (problem is not null)
        {
            json.WriteString("error", problem);
        }

        json.WriteNumber("iterations", result.Iterations);
        json.WriteNumber("violations", result.Violations);
        json.WriteNumber("inferences", Model?.Inferences);
        json.WriteNumber("inferenceDuration", Model?.Clock.Elapsed.TotalSeconds);
        json.WriteNumber("map50", SourceMap);
        json.WriteStrings("skipped", skipped);
        json.WriteObjects("relations", result.Relations, relation =>
        {
            json.WriteString("name", relation.Name);
            WriteCounts(json, relation);
            json.WriteObjects("parameters", relation.Parameters, own =>
            {
                json.WriteNumber("parameter", own.Parameter);
                WriteCounts(json, own);
            });
        });
        json.WriteObjects("findings", result.Findings, finding =>
        {
            json.WriteString("source", names[finding.Source]);
            json.WriteString("relation", finding.Relation);
            json.WriteNumber("parameter", finding.Parameter);
            if (pairs.Of(finding) is { } pair)
            {
                json.WriteString("folder", pair.Folder);
                json.WriteStrings("reproduce", pair.Command);
            }
        });
    }
}
