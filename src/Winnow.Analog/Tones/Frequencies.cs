using System.Globalization;
using Winnow.Text;

namespace Winnow.Analog.Tones;

/// <summary>Frequencies as people type and read them. Outside a netlist, M is mega.</summary>
internal static class Frequencies
{
    public static bool TryParse(ReadOnlySpan<char> text, out double hertz)
    {
        if (!text.IsEmpty && char.IsAsciiDigit(text[^1]))
        {
            hertz =
                int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int whole) ? whole
                : Numbers.TryParse(text, out double value) ? value
                : -1;
            return hertz is >= 0 and <= 1e18;
        }

        text = (text.EndsWith("hz", StringComparison.OrdinalIgnoreCase) ? text[..^2] : text).TrimEnd();
        (int length, double factor) = text.EndsWith("meg", StringComparison.OrdinalIgnoreCase)
            ? (3, 1e6)
            : text switch
            {
                [.., 'k' or 'K'] => (1, 1e3),
                [.., 'M'] => (1, 1e6),
                [.., 'G' or 'g'] => (1, 1e9),
                [.., 'm'] => (1, 1e-3),
                _ => (0, 1),
            };
        hertz =
            !Numbers.IsAmbiguous(text[..^length].Trim()) && Numbers.TryParse(text[..^length], out double count)
                ? (double)((decimal)Math.Clamp(count, -1, 1e19) * (decimal)factor)
                : -1;
        return hertz is >= 0 and <= 1e18;
    }

    public static string Format(double hertz) =>
        hertz switch
        {
            >= 1e9 => $"{hertz / 1e9:G5} GHz",
            >= 1e6 => $"{hertz / 1e6:G5} MHz",
            >= 1e3 => $"{hertz / 1e3:G5} kHz",
            _ => $"{hertz:G5} Hz",
        };
}
