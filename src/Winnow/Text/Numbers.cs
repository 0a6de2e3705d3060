using System.Globalization;
using System.Text.RegularExpressions;

namespace Winnow.Text;

/// <summary>Numbers written with either decimal mark and any usual thousands separator.</summary>
internal static partial class Numbers
{
    /// <summary>True for <c>1,078</c>, which is about one in some countries and about a thousand in others.</summary>
    public static bool IsAmbiguous(ReadOnlySpan<char> text) => text.Contains(',') && AmbiguousComma().IsMatch(text);

    /// <summary>
    /// Reads a finite number. An <see cref="IsAmbiguous">ambiguous</see> comma is taken as the decimal mark.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        if (TryParsePlain(text, out value))
        {
            return true;
        }

        string ungrouped = WithoutThousandsSeparators(text.Trim().ToString());
        return TryParsePlain(ungrouped.Replace(',', '.'), out value);
    }

    /// <summary>Reads a finite number as programs write it: with a decimal point, and no separators.</summary>
    public static bool TryParsePlain(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    /// <summary>Reads a percentage from 0% to 100% as a share of 1.</summary>
    public static double? Share(ReadOnlySpan<char> text)
    {
        if (text.Trim() is not [.. var number, '%'] || !TryParse(number, out double percent))
        {
            return null;
        }

        return percent is >= 0 and <= 100 ? percent / 100 : null;
    }

    private static string WithoutThousandsSeparators(string text)
    {
        if (IsAmbiguous(text))
        {
            return text;
        }

        Match grouped = GroupedInThousands().Match(text);
        if (!grouped.Success)
        {
            return text;
        }

        string separator = grouped.Groups["by"].Value;
        return text.Replace(separator, "", StringComparison.Ordinal);
    }

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex AmbiguousComma();

    /// <summary>Groups of three digits with one separator throughout, and then any decimals after another.</summary>
    [GeneratedRegex(
        @"^[+-]?[1-9][0-9]{0,2}(?<by>[,.' \u00a0\u202f\u2019])[0-9]{3}(\k<by>[0-9]{3})*((?!\k<by>)[.,][0-9]+)?$"
    )]
    private static partial Regex GroupedInThousands();
}
