namespace Winnow.Impact.Source;

/// <summary>
/// A source text with its comments blanked and its strings filled in, so that what is left shows its structure. Each
/// character keeps its index.
/// </summary>
internal static class Shape
{
    /// <summary>Stands for each character of a string, its quotes and line breaks included.</summary>
    public const char Quoted = '\u0001';

    /// <summary>The same for a string that only documents.</summary>
    public const char Documenting = '\u0002';

    private const int TripleQuote = 3;

    public static bool IsWordCharacter(char character) => char.IsLetterOrDigit(character) || character == '_';

    /// <summary>Null where a string does not end.</summary>
    public static char[]? OfPython(string text)
    {
        char[] shape = text.ToCharArray();
        int index = Next(text, 0, "#\"'");
        while (index >= 0)
        {
            bool isComment = text[index] == '#';
            int end = isComment ? EndOfLine(text, index) : EndOfString(text, index, hasEscapes: true);
            if (end < 0)
            {
                return null;
            }

            shape.AsSpan(index..end).Fill(isComment ? ' ' : Quoted);
            index = Next(text, end, "#\"'");
        }

        return shape;
    }

    /// <summary>For C and its relatives. A quote with no mate, as in a regular expression, is left as it is.</summary>
    public static char[] OfBraces(string text)
    {
        char[] shape = text.ToCharArray();
        int index = Next(text, 0, "/\"'`");
        while (index >= 0)
        {
            bool isComment = text[index] == '/';
            int end = isComment ? EndOfComment(text, index) : EndOfLiteral(text, index);
            if (end >= 0)
            {
                shape.AsSpan(index..end).Fill(isComment ? ' ' : Quoted);
            }

            index = Next(text, Math.Max(end, index + 1), "/\"'`");
        }

        return shape;
    }

    /// <summary>A checksum of some of the text, without its comments and the space that separates nothing.</summary>
    public static long Checksum(string text, char[] shape, int start, int end)
    {
        var digest = new Digest();
        bool afterSpace = false;
        bool afterWord = false;
        for (int index = start; index < end; index++)
        {
            if (shape[index] is ' ' or '\t' or '\n')
            {
                afterSpace = true;
                continue;
            }

            bool isWord = IsWordCharacter(shape[index]);
            digest.Add(afterSpace && afterWord && isWord ? -text[index] : text[index]);
            afterSpace = false;
            afterWord = isWord;
        }

        return digest.Value;
    }

    private static int Next(string text, int from, string characters)
    {
        int found = text.AsSpan(from).IndexOfAny(characters);
        return found < 0 ? -1 : from + found;
    }

    private static int EndOfLine(string text, int from) =>
        text.IndexOf('\n', from) is >= 0 and int end ? end : text.Length;

    private static int After(string text, string closing, int from) =>
        text.IndexOf(closing, from, StringComparison.Ordinal) is >= 0 and int end ? end + closing.Length : -1;

    /// <summary>-1 where the slash begins none.</summary>
    private static int EndOfComment(string text, int start) =>
        text.AsSpan(start) switch
        {
            ['/', '/', ..] => EndOfLine(text, start),
            ['/', '*', ..] => After(text, "*/", start + 2),
            _ => -1,
        };

    private static int EndOfLiteral(string text, int start)
    {
        if (text[start] == '`')
        {
            return After(text, "`", start + 1);
        }

        bool isVerbatim = text[start] == '"' && text.AsSpan(..start) is [.., '@'] or [.., '@', '$'];
        if (isVerbatim)
        {
            return EndOfVerbatim(text, start);
        }

        return EndOfString(text, start, hasEscapes: !text.AsSpan(start).StartsWith("\"\"\""));
    }

    /// <summary>In C#'s verbatim strings a quote is doubled.</summary>
    private static int EndOfVerbatim(string text, int start)
    {
        int end = After(text, "\"", start + 1);
        while (end >= 0 && end < text.Length && text[end] == '"')
        {
            end = After(text, "\"", end + 1);
        }

        return end;
    }

    /// <summary>-1 where it does not end. Only one in triple quotes may span lines.</summary>
    private static int EndOfString(string text, int start, bool hasEscapes)
    {
        char quote = text[start];
        bool isTriple = start + TripleQuote <= text.Length && text[start + 1] == quote && text[start + 2] == quote;
        ReadOnlySpan<char> closing = text.AsSpan(start, isTriple ? TripleQuote : 1);
        for (int index = start + closing.Length; index < text.Length; index++)
        {
            if (text[index] == '\\' && hasEscapes)
            {
                index++;
            }
            else if (text[index] == quote && text.AsSpan(index).StartsWith(closing))
            {
                return index + closing.Length;
            }
            else if (text[index] == '\n' && !isTriple)
            {
                break;
            }
        }

        return -1;
    }
}
