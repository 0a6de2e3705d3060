using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>A colour, named for what it means. The numbers are ANSI codes.</summary>
internal enum Tone
{
    Plain = 0,
    Strong = 1,
    Faint = 2,
    Bad = 31,
    Good = 32,
    Notice = 33,
}

/// <summary>A piece of a line.</summary>
internal readonly record struct Piece(string Text, Tone Tone)
{
    public static implicit operator Piece(string text) => new(text, Tone.Plain);

    public static implicit operator Piece((string Text, Tone Tone) piece) => new(piece.Text, piece.Tone);
}

/// <summary>Writes text for people. Everything passes through <see cref="Safe"/>, so a test's name or output cannot command a terminal or a CI log.</summary>
internal sealed partial class Terminal
{
    private Terminal(Stream stream, bool redirected, bool flushEachLine)
    {
        Writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 14)
        {
            AutoFlush = flushEachLine,
            NewLine = "\n",
        };
        Interactive =
            !redirected
            && Environment.GetEnvironmentVariable("TERM") != "dumb"
            && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI"));
        Coloured = Interactive && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
        if (OperatingSystem.IsWindows() && !redirected)
        {
            Console.OutputEncoding = Writer.Encoding;
        }
    }

    public static Terminal Out { get; } =
        new(Console.OpenStandardOutput(), Console.IsOutputRedirected, flushEachLine: false);

    public static Terminal Error { get; } =
        new(Console.OpenStandardError(), Console.IsErrorRedirected, flushEachLine: true);

    /// <summary>For machine-readable output, which is written as it is.</summary>
    public StreamWriter Writer { get; }

    /// <summary>Whether a person is watching, so that lines may be redrawn.</summary>
    public bool Interactive { get; }

    private bool Coloured { get; }

    public static void Warn(string message) => Error.Line(("warning: ", Tone.Notice), message);

    /// <summary>Prints a command's one JSON document.</summary>
    public static void Json(Action<Utf8JsonWriter> fields) => JsonOutput.Write(Out.Writer.BaseStream, fields);

    /// <summary>Shows control and direction characters as codes, and breaks the markers of CI log commands.</summary>
    public static string Safe(string text) =>
        !text.AsSpan().ContainsAnyExceptInRange(' ', '~') && !text.Contains("##", StringComparison.Ordinal)
            ? text
            : Dangerous()
                .Replace(text, match => match.Value switch
                    {
                        "\t" => "    ",
                        "\n" => "\\n",
                        "#" => "#\\",
                        _ => $"\\u{(int)match.Value[0]:x4}",
                    });

    public string Render(params ReadOnlySpan<Piece> pieces)
    {
        var line = new StringBuilder();
        foreach ((string text, Tone tone) in pieces)
        {
            line.Append(Coloured && tone != Tone.Plain ? $"\e[{(int)tone}m{Safe(text)}\e[0m" : Safe(text));
        }

        return line.ToString();
    }

    public void Line(params ReadOnlySpan<Piece> pieces) => Writer.Write(Render(pieces) + "\n");

    /// <summary>Shows a program's output behind a margin, without its colours.</summary>
    public void Quote(string? output)
    {
        foreach (
            string line in string.IsNullOrWhiteSpace(output)
                ? []
                : Reporting.Markup.Plain(output).Trim('\r', '\n').ReplaceLineEndings("\n").Split('\n')
        )
        {
            Line(("  | ", Tone.Faint), line);
        }
    }

    /// <summary>Prints rows in aligned columns under a heading. Columns whose heading starts with a space are set right.</summary>
    public void Table(string[] headings, IReadOnlyList<string[]> rows)
    {
        int[] widths =
        [
            .. headings.Select(
                (heading, column) => rows.Select(row => Safe(row[column]).Length).Append(heading.Trim().Length).Max()
            ),
        ];
        string Format(IEnumerable<string> cells) =>
            string.Join(
                    "  ",
                    cells.Select(
                        (cell, column) =>
                            headings[column].StartsWith(' ')
                                ? Safe(cell).PadLeft(widths[column])
                                : Safe(cell).PadRight(widths[column])
                    )
                )
                .TrimEnd();
        Line((Format(headings.Select(heading => heading.Trim())), Tone.Strong));
        foreach (string[] row in rows)
        {
            Line(Format(row));
        }
    }

    /// <summary>A table whose first two columns are set right, cut short where a person is watching.</summary>
    public void LongTable(string[] headings, int count, IEnumerable<string[]> rows)
    {
        const int MostOnScreen = 30;
        Table(
            [.. headings.Select((heading, column) => column < 2 ? $" {heading}" : heading)],
            [.. Interactive ? rows.Take(MostOnScreen) : rows]
        );
        if (Interactive && count > MostOnScreen)
        {
            Line(($"and {count - MostOnScreen:N0} more; a pipe or --json shows all", Tone.Faint));
        }
    }

    public void Flush() => Writer.Flush();

    [GeneratedRegex(@"[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]|#(?=#(vso|teamcity)?\[)")]
    private static partial Regex Dangerous();
}
