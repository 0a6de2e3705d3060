namespace Winnow.Text;

/// <summary>Finds the words in names and in code.</summary>
internal static class WordSplitter
{
    /// <summary>A shorter word keeps a final s.</summary>
    private const int ShortestPlural = 4;

    /// <summary>Cuts off the next word of camelCase, snake_case or a path, without a plural s.</summary>
    public static bool TryTake(scoped ref ReadOnlySpan<char> rest, out ReadOnlySpan<char> word)
    {
        int start = 0;
        while (start < rest.Length && !char.IsLetterOrDigit(rest[start]))
        {
            start++;
        }

        int end = Math.Min(start + 1, rest.Length);
        while (end < rest.Length && char.IsLetterOrDigit(rest[end]))
        {
            if (char.IsUpper(rest[end]) && CapitalStartsWord(rest, end))
            {
                break;
            }

            end++;
        }

        word = rest[start..end];
        rest = rest[end..];
        if (word.Length >= ShortestPlural && word[^1] == 's')
        {
            word = word[..^1];
        }

        return !word.IsEmpty;
    }

    /// <summary>True for the X and the R of <c>parseXMLReport</c>, and false for its M and L.</summary>
    private static bool CapitalStartsWord(ReadOnlySpan<char> text, int capital)
    {
        if (!char.IsUpper(text[capital - 1]))
        {
            return true;
        }

        return capital + 1 < text.Length && char.IsLower(text[capital + 1]);
    }
}
