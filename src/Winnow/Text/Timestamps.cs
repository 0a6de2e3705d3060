using System.Globalization;

namespace Winnow.Text;

/// <summary>Points in time. Only year-first forms are read, because 01/02/2024 has two meanings.</summary>
internal static class Timestamps
{
    private const int YearDigits = 4;

    /// <summary>The characters in a date such as <c>2024-1-2</c>.</summary>
    private const int ShortestDate = 8;

    /// <summary>
    /// Reads an ISO 8601 time or a near form. One without a zone is taken as UTC, so that every machine agrees.
    /// </summary>
    public static DateTimeOffset? Parse(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> trimmed = text.Trim();
        if (trimmed.Length < ShortestDate || trimmed[..YearDigits].ContainsAnyExceptInRange('0', '9'))
        {
            return null;
        }

        bool valid = DateTimeOffset.TryParse(
            trimmed,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out DateTimeOffset time
        );
        return valid ? time : null;
    }

    public static string Format(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
}
