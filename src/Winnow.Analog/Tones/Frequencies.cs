using System.Globalization;
using Winnow.Text;

namespace Winnow.Analog.Tones;

/// <summary>Frequencies as people type and read them. Outside a netlist, M is mega.</summary>
internal static class Frequencies
{
    private const double MostHertz = 1e18;

    /// <summary>A count is cut down to this, so that a decimal can hold it times any prefix.</summary>
    private const double MostCount = 1e19;

    public static bool TryParse(ReadOnlySpan<char> text, out double hertz)
    {
        bool isBareNumber = !text.IsEmpty && char.IsAsciiDigit(text[^1]);
        bool parsed = isBareNumber ? TryParseBare(text, out hertz) : TryParseWithUnit(text, out hertz);
        return parsed && hertz is >= 0 and <= MostHertz;
    }

    public static string Format(double hertz) =>
        hertz switch
        {
            >= 1e9 => $"{hertz / 1e9:G5} GHz",
            >= 1e6 => $"{hertz / 1e6:G5} MHz",
            >= 1e3 => $"{hertz / 1e3:G5} kHz",
            _ => $"{hertz:G5} Hz",
        };

    private static bool TryParseBare(ReadOnlySpan<char> text, out double hertz)
    {
        // A whole number is the quickest to read.
        if (int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int whole))
        {
            hertz = whole;
            return true;
        }

        return Numbers.TryParse(text, out hertz);
    }

    private static bool TryParseWithUnit(ReadOnlySpan<char> text, out double hertz)
    {
        if (text.EndsWith("hz", StringComparison.OrdinalIgnoreCase))
        {
            text = text[..^"hz".Length];
        }

        text = text.TrimEnd();
        (int prefixLength, double factor) = PrefixAtEnd(text);
        ReadOnlySpan<char> number = text[..^prefixLength];
        if (Numbers.IsAmbiguous(number.Trim()) || !Numbers.TryParse(number, out double count))
        {
            hertz = 0;
            return false;
        }

        // In decimal arithmetic, 1.1k is exactly 1100. Any negative count is as wrong as -1.
        decimal exactCount = (decimal)Math.Clamp(count, -1, MostCount);
        hertz = (double)(exactCount * (decimal)factor);
        return true;
    }

    private static (int Length, double Factor) PrefixAtEnd(ReadOnlySpan<char> text)
    {
        if (text.EndsWith("meg", StringComparison.OrdinalIgnoreCase))
        {
            return ("meg".Length, 1e6);
        }

        return text switch
        {
            [.., 'k' or 'K'] => (1, 1e3),
            [.., 'M'] => (1, 1e6),
            [.., 'G' or 'g'] => (1, 1e9),
            [.., 'm'] => (1, 1e-3),
            _ => (0, 1),
        };
    }
}
