using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>Reads one file's statements: joins continuation lines, and drops comments and the title.</summary>
internal static partial class CardReader
{
    public static List<Card> Read(string path, bool hasTitle, Action<string> warn)
    {
        string[] lines = TextFile.ReadAll(path, warn).ReplaceLineEndings("\n").Split('\n');
        var statements = new List<Statement>();
        int firstLine = hasTitle ? 1 : 0;
        for (int index = firstLine; index < lines.Length; index++)
        {
            string text = TrailingComment().Replace(lines[index], "").Trim();
            if (text.StartsWith('+') && statements.Count > 0)
            {
                Statement continued = statements[^1];
                statements[^1] = continued with { Text = $"{continued.Text} {text[1..]}" };
            }
            else if (StartsStatement(text))
            {
                statements.Add(new Statement(index + 1, text));
            }
        }

        List<Card> cards = statements.ConvertAll(statement => new Card(
            new Place(path, statement.Line),
            statement.Text
        ));
        return cards.FindAll(card => card.Words.Length > 0);
    }

    /// <summary>False for a blank line, a comment, and a continuation that has nothing to continue.</summary>
    private static bool StartsStatement(string line)
    {
        string text = line.Trim(',', ' ', '\t');
        return text != "" && text[0] is not ('*' or '#' or '+');
    }

    [GeneratedRegex(@"(;|\s\$(\s|$)|\s//).*")]
    private static partial Regex TrailingComment();

    private sealed record Statement(int Line, string Text);
}
