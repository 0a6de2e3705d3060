using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Cli.Output;
using Winnow.Metamorphic;
using Winnow.Metamorphic.Programs;
using Winnow.Text;

namespace Winnow.Cli.Morph;

/// <summary>Makes the campaign for a program with its own relations, whose sources are a file's lines.</summary>
internal static class LineSubject
{
    /// <summary>
    /// A source for each line that is not blank: a JSON value in a <c>.jsonl</c> file, and else its text.
    /// </summary>
    public static Subject<JsonNode?, Reply> Read(string path, ChildSystem child)
    {
        bool holdsJson = Path.GetExtension(path).ToLowerInvariant() is ".jsonl" or ".ndjson";
        string[] lines = TextFile.ReadAll(path, Terminal.Warn).Split(["\r\n", "\n", "\r"], StringSplitOptions.None);
        var sources = new List<JsonNode?>();
        var names = new List<string>();
        for (int number = 1; number <= lines.Length; number++)
        {
            string line = lines[number - 1];
            if (!string.IsNullOrWhiteSpace(line))
            {
                sources.Add(holdsJson ? ParseJson(line, path, number) : JsonValue.Create(line));
                names.Add($"{path}:{number}");
            }
        }

        if (sources.Count == 0)
        {
            throw new InputException(path, 1, "the file holds no source", "write one on each line");
        }

        var campaign = new Campaign<JsonNode?, Reply>
        {
            Sources = sources,
            System = child.Run,
            Relations = child.Relations(),
            Context = (_, reply) => reply.Context,
        };
        return new Subject<JsonNode?, Reply>(campaign, [.. names], SavePair);
    }

    private static JsonNode? ParseJson(string line, string path, int number)
    {
        try
        {
            return JsonNode.Parse(line, documentOptions: new JsonDocumentOptions { AllowDuplicateProperties = false });
        }
        catch (JsonException)
        {
            throw new InputException(path, number, "the line is not valid JSON", "write one value on each line");
        }
    }

    private static PairFiles SavePair(string folder, Trial<JsonNode?, Reply> trial)
    {
        string source = Path.Join(folder, "source.jsonl");
        string followUp = Path.Join(folder, "follow-up.jsonl");
        WriteLine(source, trial.Source);
        WriteLine(followUp, trial.FollowUp);
        return new PairFiles(SystemOptions.Sources.Name, source, followUp);
    }

    private static void WriteLine(string path, JsonNode? value)
    {
        string json = value?.ToJsonString() ?? "null";
        File.WriteAllText(path, $"{json}\n");
    }
}
