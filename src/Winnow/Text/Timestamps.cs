using System.Globalization;

namespace Winnow.Text;

/// <summary>Points in time. Only year-first forms are read, because 01/02/2024 has two meanings.</summary>
internal static class Timestamps
{
    /// <summary>Reads an ISO 8601 time or a near form. One without a zone is taken as UTC, so that every machine agrees.</summary>
    public static DateTimeOffset? Parse(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        bool yearFirst = text.Length >= 8 && !text[..4].ContainsAnyExceptInRange('0', '9');
        return
            yearFirst
            && DateTimeOffset.TryParse(
                text,
                CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeUniversal,
                out DateTimeOffset time
            )
            ? time
            : null;
    }

    public static string Format(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
}
