using System.Globalization;
using System.Text.RegularExpressions;

namespace Winnow.Text;

/// <summary>Numbers written with either decimal mark and any usual thousands separator.</summary>
internal static partial class Numbers
{
    /// <summary>True for <c>1,078</c>, which is about one in some countries and about a thousand in others.</summary>
    public static bool IsAmbiguous(ReadOnlySpan<char> text) => text.Contains(',') && Ambiguous().IsMatch(text);

    /// <summary>True for <c>1.078</c>, whose point marks thousands wherever commas mark decimals.</summary>
    public static bool HasDoubtfulPoint(ReadOnlySpan<char> text) =>
        text is [_, .., '.', _, _, _] && IsAmbiguous(text.ToString().Replace('.', ','));

    /// <summary>Reads a finite number. An <see cref="IsAmbiguous">ambiguous</see> comma is taken as the decimal mark.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        if (Plain(text, out value))
        {
            return true;
        }

        string written = text.Trim().ToString();
        if (!IsAmbiguous(written) && Grouped().Match(written) is { Success: true } match)
        {
            written = written.Replace(match.Groups["by"].Value, "", StringComparison.Ordinal);
        }

        return Plain(written.Replace(',', '.'), out value);
    }

    /// <summary>Reads a percentage from 0% to 100% as a share of 1.</summary>
    public static double? Share(ReadOnlySpan<char> text) =>
        text.Trim() is [.. var number, '%'] && TryParse(number, out double percent) && percent is >= 0 and <= 100
            ? percent / 100
            : null;

    private static bool Plain(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Ambiguous();

    [GeneratedRegex(
        @"^[+-]?[1-9][0-9]{0,2}(?<by>[,.' \u00a0\u202f\u2019])[0-9]{3}(\k<by>[0-9]{3})*((?!\k<by>)[.,][0-9]+)?$"
    )]
    private static partial Regex Grouped();
}
