using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;

namespace Winnow.Reporting;

/// <summary>Writes elements through an <see cref="XmlWriter"/>, so that users' text is always escaped.</summary>
internal static partial class Markup
{
    private const char LastBeforeSurrogates = '\uD7FF';

    /// <summary>Writes the attributes whose value is not null. Numbers get at most two decimals.</summary>
    public static void Attributes(this XmlWriter writer, params ReadOnlySpan<(string Name, object? Value)> attributes)
    {
        foreach ((string name, object? value) in attributes)
        {
            if (value is double number)
            {
                writer.WriteAttributeString(name, number.ToString("0.##", CultureInfo.InvariantCulture));
            }
            else if (value is not null)
            {
                writer.WriteAttributeString(name, Clean($"{value}"));
            }
        }
    }

    /// <summary>Writes an element with an end tag, even where it has no text.</summary>
    public static void Element(
        this XmlWriter writer,
        string name,
        string? text,
        params ReadOnlySpan<(string Name, object? Value)> attributes
    )
    {
        writer.WriteStartElement(name);
        writer.Attributes(attributes);
        writer.WriteString(Clean(text ?? ""));
        writer.WriteFullEndElement();
    }

    /// <summary>Replaces the characters that XML cannot hold.</summary>
    public static string Clean(string text)
    {
        if (!text.AsSpan().ContainsAnyExceptInRange(' ', LastBeforeSurrogates))
        {
            return text;
        }

        var clean = new StringBuilder(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
        {
            bool allowed = !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value);
            Rune shown = allowed ? rune : Rune.ReplacementChar;
            clean.Append(shown.ToString());
        }

        return clean.ToString();
    }

    /// <summary>A program's output without its colours.</summary>
    public static string Plain(string output) => AnsiColour().Replace(output, "");

    [GeneratedRegex(@"\e\[[0-9;]*m")]
    private static partial Regex AnsiColour();
}
