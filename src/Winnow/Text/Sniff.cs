using System.Text.RegularExpressions;

namespace Winnow.Text;

internal enum Syntax
{
    Table,
    Json,
    Prolog,
}

/// <summary>Tells a problem file's syntax by its ending, or else by how it starts.</summary>
internal static partial class Sniff
{
    public static Syntax Of(string path, string text) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".json" => Syntax.Json,
            ".pl" => Syntax.Prolog,
            ".csv" or ".tsv" or ".xlsx" or ".xls" => Syntax.Table,
            _ => text.AsSpan().TrimStart() is ['{', ..] ? Syntax.Json
            : StartsAsProlog().IsMatch(text) ? Syntax.Prolog
            : Syntax.Table,
        };

    [GeneratedRegex(@"\A\s*(%|[a-z_]+\()")]
    private static partial Regex StartsAsProlog();
}
