using System.Globalization;
using Winnow.Text;

namespace Winnow.Coverage;

/// <summary>Reads the output of <c>coverage json --show-contexts</c>. It gives contexts for lines only.</summary>
internal static class CoveragePyJson
{
    public static bool Is(JsonInput root) =>
        root.IsObject && root["files"] is not null && root["meta"] is { IsObject: true } meta && HasSettings(meta);

    public static TestCoverage Read(string path, JsonInput root, Action<string> warn)
    {
        MeasuredLine[] lines = [.. root.Required("files").Fields.SelectMany(file => LinesOf(file.Key, file.Value))];
        HashSet<string> names = [.. lines.SelectMany(line => line.Contexts).Select(context => context.Text)];
        var contexts = new CoveragePyContexts(path, names);
        foreach (MeasuredLine line in lines)
        {
            foreach (JsonInput context in line.Contexts)
            {
                contexts.Add(context.Text, line.Place);
            }
        }

        return contexts.Finish("coverage.py's JSON", warn);
    }

    private static bool HasSettings(JsonInput meta) => (meta["show_contexts"] ?? meta["branch_coverage"]) is not null;

    private static IEnumerable<MeasuredLine> LinesOf(string name, JsonInput file)
    {
        foreach ((string number, JsonInput contexts) in file["contexts"]?.Fields ?? [])
        {
            if (!int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out int line))
            {
                throw contexts.Error($"{Wording.Quote(number)} is no line's number", "write the report again");
            }

            yield return new MeasuredLine(new CodePlace(name, line), contexts.Items);
        }
    }

    private sealed record MeasuredLine(CodePlace Place, IReadOnlyList<JsonInput> Contexts);
}
