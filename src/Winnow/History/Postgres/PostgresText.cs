using System.Text;

namespace Winnow.History.Postgres;

/// <summary>Lets any string be stored as PostgreSQL's text, which cannot hold NUL.</summary>
internal static class PostgresText
{
    /// <summary>This noncharacter escapes NUL, and itself.</summary>
    private const string Escape = "\uFFFF";
    private const string EscapedNul = Escape + "0";
    private const string EscapedEscape = Escape + "1";

    // The characters between NUL and the surrogates are stored as they are.
    private const char FirstPlain = '\u0001';
    private const char LastPlain = '\uD7FF';

    public static string Encode(string text)
    {
        if (!text.AsSpan().ContainsAnyExceptInRange(FirstPlain, LastPlain))
        {
            return text;
        }

        // The round trip replaces lone surrogates, which UTF-8 cannot hold.
        string wellFormed = Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text));
        return wellFormed
            .Replace(Escape, EscapedEscape, StringComparison.Ordinal)
            .Replace("\0", EscapedNul, StringComparison.Ordinal);
    }

    public static string Decode(string text) =>
        text.Replace(EscapedNul, "\0", StringComparison.Ordinal)
            .Replace(EscapedEscape, Escape, StringComparison.Ordinal);
}
