using System.Text;
using System.Text.RegularExpressions;

namespace Winnow.Runners.Node;

/// <summary>A word of a shell command, without its quotes.</summary>
/// <param name="Text">The word as it stands.</param>
/// <param name="Template">The same for <see cref="ShellExpansion"/>, with each quoted dollar doubled.</param>
/// <param name="Expands">Whether the shell would put a variable's value or the paths of files in its place.</param>
internal sealed record ShellWord(string Text, string Template, bool Expands)
{
    public static ShellWord Plain(string text) => new(text, text.Replace("$", "$$"), Expands: false);
}

/// <summary>Cuts a line of the POSIX shell into its simple commands. Redirections are dropped.</summary>
internal static partial class ShellLine
{
    /// <summary>A piece of a word: in single quotes, in double quotes, escaped, substituted, or bare.</summary>
    private const string Piece =
        """'(?<single>[^']*)'|"(?<double>(\\.|[^"\\])*)"|\\(?<escaped>.)|"""
        + """(?<bare>\$\([^)]*\)|`[^`]*`|[^\s'"\\&|;<>()])""";

    public static List<ShellWord[]> Commands(string line)
    {
        List<List<ShellWord>> commands =
        [
            [],
        ];
        foreach (Match token in Token().Matches(line))
        {
            if (token.Groups["separator"].Success)
            {
                commands.Add([]);
            }
            else if (!token.Groups["redirection"].Success)
            {
                commands[^1].Add(WordOf(token.Value));
            }
        }

        return [.. commands.Where(words => words.Count > 0).Select(words => words.ToArray())];
    }

    private static ShellWord WordOf(string source)
    {
        var text = new StringBuilder();
        var template = new StringBuilder();
        bool expands = false;
        foreach (Match piece in Pieces().Matches(source))
        {
            bool isBare = piece.Groups["bare"].Success;
            bool isLiteral = !isBare && !piece.Groups["double"].Success;
            string content = ContentOf(piece);
            text.Append(content);
            template.Append(isLiteral ? content.Replace("$", "$$") : LoneDollar().Replace(content, _ => "$$"));
            expands |= isBare && (ShellExpansion.IsPattern(content) || content.AsSpan().ContainsAny('$', '`'));
            expands |= !isLiteral && StartOfExpansion().IsMatch(content);
        }

        return new ShellWord(text.ToString(), template.ToString(), expands);
    }

    private static string ContentOf(Match piece)
    {
        if (piece.Groups["double"].Success)
        {
            return EscapeInQuotes().Replace(piece.Groups["double"].Value, "$1");
        }

        return piece.Groups["single"].Value + piece.Groups["escaped"].Value + piece.Groups["bare"].Value;
    }

    [GeneratedRegex(@"(?<redirection>\d?[<>]+&?\s*[^\s&|;]+)|(?<separator>[&|;()\n])|(" + Piece + ")+")]
    private static partial Regex Token();

    [GeneratedRegex("""(?<bare>(\$\([^)]*\)|`[^`]*`|[^'"\\])+)|""" + Piece)]
    private static partial Regex Pieces();

    [GeneratedRegex("""\\(["\\$`])""")]
    private static partial Regex EscapeInQuotes();

    /// <summary>One that begins no expansion, as at the end of a regular expression.</summary>
    [GeneratedRegex(@"\$(?![\w{(@*])")]
    private static partial Regex LoneDollar();

    [GeneratedRegex(@"\$[\w{(@*]|`")]
    private static partial Regex StartOfExpansion();
}
