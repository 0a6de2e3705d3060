using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;

namespace Winnow.Reporting;

/// <summary>Writes elements through an <see cref="XmlWriter"/>, so that users' text is always escaped.</summary>
internal static partial class Markup
{
    public static void Attributes(this XmlWriter writer, params ReadOnlySpan<(string Name, object? Value)> attributes)
    {
        foreach ((string name, object? value) in attributes)
        {
            if (value is not null)
            {
                writer.WriteAttributeString(
                    name,
                    value is double number ? number.ToString("0.##", CultureInfo.InvariantCulture) : Clean($"{value}")
                );
            }
        }
    }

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
    public static string Clean(string text) =>
        !text.AsSpan().ContainsAnyExceptInRange(' ', '\uD7FF')
            ? text
            : string.Concat(
                text.EnumerateRunes()
                    .Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? rune.ToString() : "\uFFFD")
            );

    /// <summary>A program's output without its colours.</summary>
    public static string Plain(string output) => Colours().Replace(output, "");

    [GeneratedRegex(@"\e\[[0-9;]*m")]
    private static partial Regex Colours();
}
