namespace Winnow.Text;

/// <summary>Small pieces of the messages that users read.</summary>
internal static class Wording
{
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>A share, never rounded to all or nothing unless it is.</summary>
    public static string Percent(double? share) =>
        share switch
        {
            null => "-",
            > 0 and < 0.0005 => "<0.1%",
            > 0.9995 and < 1 => ">99.9%",
            _ => $"{share * 100:0.0}%",
        };

    /// <summary>Quotes a value, cut short if it is long.</summary>
    public static string Quote(ReadOnlySpan<char> value) => value.Length <= 200 ? $"'{value}'" : $"'{value[..200]}...'";

    /// <summary>The first few names, and how many more there are.</summary>
    public static string Some<T>(IReadOnlyCollection<T> names, int most = 3)
        where T : class =>
        string.Join(", ", names.Take(most).Select(name => Quote(name.ToString())))
        + (names.Count > most ? $" and {names.Count - most:N0} more" : "");

    /// <summary>Proposes the choice that was probably meant, or else lists the choices.</summary>
    public static string Suggest(string typed, IReadOnlyCollection<string> choices)
    {
        string? nearest = typed.Length > 200 ? null : choices.MinBy(choice => Distance(typed, choice));
        return nearest is not null && Distance(typed, nearest) <= Math.Max(2, typed.Length / 3)
            ? $"did you mean {Quote(nearest)}?"
            : $"use one of {Some(choices, 12)}";
    }

    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                int change = char.ToLowerInvariant(a[i - 1]) == char.ToLowerInvariant(b[j - 1]) ? 0 : 1;
                (diagonal, row[j]) = (row[j], Math.Min(diagonal + change, Math.Min(row[j], row[j - 1]) + 1));
            }
        }

        return row[b.Length];
    }
}
