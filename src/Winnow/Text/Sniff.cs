using System.Text.RegularExpressions;

namespace Winnow.Text;

/// <summary>Tells a problem file's syntax by its ending, or else by how it starts.</summary>
internal static partial class Sniff
{
    public static Syntax Of(string path, string text) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".json" => Syntax.Json,
            ".pl" => Syntax.Prolog,
            ".csv" or ".tsv" or ".xlsx" or ".xls" => Syntax.Table,
            _ => OfContent(text),
        };

    private static Syntax OfContent(string text)
    {
        if (text.AsSpan().TrimStart().StartsWith('{'))
        {
            return Syntax.Json;
        }

        return StartsAsProlog().IsMatch(text) ? Syntax.Prolog : Syntax.Table;
    }

    /// <summary>A comment, or a fact's name and parenthesis.</summary>
    [GeneratedRegex(@"\A\s*(%|[a-z_]+\()")]
    private static partial Regex StartsAsProlog();
}
