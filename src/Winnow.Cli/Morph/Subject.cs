using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Cli.Output;
using Winnow.Metamorphic;
using Winnow.Metamorphic.Programs;
using Winnow.Text;
using Winnow.Vision.Images;
using Winnow.Vision.Models;

namespace Winnow.Cli.Morph;

/// <summary>A campaign, and what the command needs to report on it.</summary>
/// <param name="Campaign">The campaign, with all its relations.</param>
/// <param name="Names">Each source's name.</param>
/// <param name="Save">Writes a source and its follow-up into a folder, and gives both paths with the option that takes the first.</param>
internal sealed record Subject<TInput, TOutput>(
    Campaign<TInput, TOutput> Campaign,
    string[] Names,
    Func<string, Trial<TInput, TOutput>, (string Option, string Source, string FollowUp)> Save
)
{
    public Action<int>? Prefetch { get; init; }

    public OnnxModel? Model { get; init; }

    public Func<double?>? SourceMap { get; init; }
}

internal static class Subject
{
    public static Subject<Picture, TOutput> OfImages<TOutput>(
        ImageFolder folder,
        Func<Picture, TOutput> system,
        Func<Trial<Picture, TOutput>, bool> holds,
        Func<Picture, TOutput, float[]> context
    ) =>
        new(
            new()
            {
                Sources = folder,
                System = system,
                Relations = ImageRelations.All(holds),
                Context = context,
            },
            folder.Files,
            (place, trial) =>
            {
                // The source keeps its name, by which annotations know it.
                string source = Path.Join(place, Path.GetFileName(trial.Source.File));
                File.WriteAllBytes(source, File.ReadAllBytes(trial.Source.File));
                trial.FollowUp.SavePng($"{source}.follow-up.png");
                return ("--images", source, $"{source}.follow-up.png");
            }
        )
        {
            Prefetch = folder.Prefetch,
        };

    /// <summary>A source for each line that is not blank: a JSON value in a <c>.jsonl</c> file, and else its text.</summary>
    public static Subject<JsonNode?, Reply> OfLines(string path, ChildSystem child)
    {
        (int Index, string Text)[] lines =
        [
            .. TextFile
                .ReadAll(path, Terminal.Warn)
                .Split(["\r\n", "\n", "\r"], StringSplitOptions.None)
                .Index()
                .Where(line => !string.IsNullOrWhiteSpace(line.Item)),
        ];
        JsonNode? Parse((int Index, string Text) line)
        {
            try
            {
                return Path.GetExtension(path).ToLowerInvariant() is ".jsonl" or ".ndjson"
                    ? JsonNode.Parse(line.Text, documentOptions: new() { AllowDuplicateProperties = false })
                    : line.Text;
            }
            catch (JsonException)
            {
                throw new InputException(
                    path,
                    line.Index + 1,
                    "the line is not valid JSON",
                    "write one value on each line"
                );
            }
        }

        JsonNode?[] sources =
            lines.Length > 0
                ? Array.ConvertAll(lines, Parse)
                : throw new InputException(path, 1, "the file holds no source", "write one on each line");
        return new(
            new()
            {
                Sources = sources,
                System = child.Run,
                Relations = child.Relations(),
                Context = (_, reply) => reply.Context,
            },
            [.. lines.Select(line => $"{path}:{line.Index + 1}")],
            (place, trial) =>
            {
                (string source, string followUp) = (
                    Path.Join(place, "source.jsonl"),
                    Path.Join(place, "follow-up.jsonl")
                );
                File.WriteAllText(source, $"{trial.Source?.ToJsonString() ?? "null"}\n");
                File.WriteAllText(followUp, $"{trial.FollowUp?.ToJsonString() ?? "null"}\n");
                return ("--sources", source, followUp);
            }
        );
    }
}
