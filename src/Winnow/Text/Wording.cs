namespace Winnow.Text;

/// <summary>Small pieces of the messages that users read.</summary>
internal static class Wording
{
    // Beyond these, a share would be printed as 0.0% or 100.0%.
    private const double RoundsToNothing = 0.0005;
    private const double RoundsToAll = 0.9995;

    /// <summary>The most characters of a value that a message shows.</summary>
    private const int LongestQuote = 200;

    /// <summary>Longer text is not compared with the choices.</summary>
    private const int LongestTypo = 200;

    // Text is taken for a typo of a choice within this many edits, or within one for every so many characters.
    private const int EditsAlwaysAllowed = 2;
    private const int CharactersPerEdit = 3;

    private const int MostChoicesListed = 12;

    public static string Count(long count, string noun)
    {
        string plural = count == 1 ? "" : "s";
        return $"{count:N0} {noun}{plural}";
    }

    /// <summary>A share, never rounded to all or nothing unless it is.</summary>
    public static string Percent(double? share) =>
        share switch
        {
            null => "-",
            > 0 and < RoundsToNothing => "<0.1%",
            > RoundsToAll and < 1 => ">99.9%",
            _ => $"{share * 100:0.0}%",
        };

    /// <summary>Quotes a value, cut short if it is long.</summary>
    public static string Quote(ReadOnlySpan<char> value) =>
        value.Length <= LongestQuote ? $"'{value}'" : $"'{value[..LongestQuote]}...'";

    /// <summary>The first few names, and how many more there are.</summary>
    public static string Some<T>(IReadOnlyCollection<T> names, int most = 3)
        where T : class
    {
        string first = string.Join(", ", names.Take(most).Select(name => Quote(name.ToString())));
        int more = names.Count - most;
        return more > 0 ? $"{first} and {more:N0} more" : first;
    }

    /// <summary>Proposes the choice that was probably meant, or else lists the choices.</summary>
    public static string Suggest(string typed, IReadOnlyCollection<string> choices)
    {
        if (ProbablyMeant(typed, choices) is { } meant)
        {
            return $"did you mean {Quote(meant)}?";
        }

        return $"use one of {Some(choices, MostChoicesListed)}";
    }

    public static string? ProbablyMeant(string typed, IReadOnlyCollection<string> choices)
    {
        if (typed.Length > LongestTypo || choices.Count == 0)
        {
            return null;
        }

        string nearest = choices.MinBy(choice => EditDistance(typed, choice))!;
        int allowedEdits = Math.Max(EditsAlwaysAllowed, typed.Length / CharactersPerEdit);
        return EditDistance(typed, nearest) <= allowedEdits ? nearest : null;
    }

    /// <summary>
    /// Levenshtein's distance, whatever the case. Entry j of row i is the distance between the first i characters of
    /// one text and the first j of the other, and each row is written over the one before.
    /// </summary>
    private static int EditDistance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        for (int i = 1; i <= from.Length; i++)
        {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= to.Length; j++)
            {
                bool same = char.ToLowerInvariant(from[i - 1]) == char.ToLowerInvariant(to[j - 1]);
                int bySubstitution = same ? diagonal : diagonal + 1;
                int byDeletion = row[j] + 1;
                int byInsertion = row[j - 1] + 1;
                diagonal = row[j];
                row[j] = Math.Min(bySubstitution, Math.Min(byDeletion, byInsertion));
            }
        }

        return row[to.Length];
    }
}
