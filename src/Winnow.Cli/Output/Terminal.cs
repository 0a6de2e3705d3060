using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Winnow.Reporting;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>
/// Writes text for people. Everything passes through <see cref="Safe"/>, so a test's name or output cannot command a
/// terminal or a CI log.
/// </summary>
internal sealed partial class Terminal
{
    private const int BufferCharacters = 16 * 1024;
    private const string ColumnGap = "  ";

    /// <summary>A longer cell juts out, so that it does not widen every other row.</summary>
    private const int WidestColumn = 300;

    /// <summary>The rows of a <see cref="LongTable"/> that a person is shown.</summary>
    private const int MostRowsOnScreen = 30;

    /// <summary>How many of the first columns of a <see cref="LongTable"/> are set right.</summary>
    private const int NumberColumns = 2;

    /// <summary>A narrower terminal is left to break lines itself.</summary>
    private const int LeastWrappedWidth = 20;

    private readonly StandardOutput _stream;
    private readonly bool _coloured;

    private Terminal(StandardOutput stream, bool redirected, bool flushEachLine)
    {
        _stream = stream;
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        Writer = new StreamWriter(stream, utf8, BufferCharacters) { AutoFlush = flushEachLine, NewLine = "\n" };
        Interactive = !redirected && Environment.GetEnvironmentVariable("TERM") != "dumb" && !IsSet("CI");
        _coloured = Interactive && !IsSet("NO_COLOR");
        if (OperatingSystem.IsWindows() && !redirected)
        {
            Console.OutputEncoding = utf8;
        }
    }

    public static Terminal Out { get; } =
        new(
            new StandardOutput(StandardStreams.Output, Console.OpenStandardOutput),
            Console.IsOutputRedirected,
            flushEachLine: false
        );

    public static Terminal Error { get; } =
        new(
            new StandardOutput(StandardStreams.Error, Console.OpenStandardError),
            Console.IsErrorRedirected,
            flushEachLine: true
        );

    /// <summary>For machine-readable output, which is written as it is.</summary>
    public StreamWriter Writer { get; }

    /// <summary>Whether a person is watching, so that lines may be redrawn.</summary>
    public bool Interactive { get; }

    /// <summary>Why some output was lost. Null while none has been.</summary>
    public string? Failure => _stream.Failure;

    public static void Warn(string message) => Error.Line(("warning: ", Tone.Notice), message);

    /// <summary>Prints a command's one JSON document.</summary>
    public static void Json(Action<Utf8JsonWriter> fields) => JsonOutput.Write(Out.Writer.BaseStream, fields);

    /// <summary>Shows control and direction characters as codes, and breaks the markers of CI log commands.</summary>
    public static string Safe(string text)
    {
        bool printableAscii = !text.AsSpan().ContainsAnyExceptInRange(' ', '~');
        if (printableAscii && !text.Contains("##", StringComparison.Ordinal))
        {
            return text;
        }

        return DangerousCharacter().Replace(text, Escape);
    }

    /// <summary>The pieces as they would be printed: safe, and in colour where that is wanted.</summary>
    public string Render(params ReadOnlySpan<Piece> pieces)
    {
        var line = new StringBuilder();
        foreach ((string text, Tone tone) in pieces)
        {
            string safe = Safe(text);
            bool inColour = _coloured && tone != Tone.Plain;
            line.Append(inColour ? $"\e[{(int)tone}m{safe}\e[0m" : safe);
        }

        return line.ToString();
    }

    /// <summary>
    /// Writes a line of prose. On a terminal it is broken between words, and in a pipe or a log never.
    /// </summary>
    public void Line(params ReadOnlySpan<Piece> pieces)
    {
        int width = Interactive ? TerminalWidth.Of(_stream.Descriptor) : 0;
        if (width < LeastWrappedWidth)
        {
            Row(pieces);
            return;
        }

        foreach (Piece[] line in WordWrap.Break(pieces, width))
        {
            Row(line);
        }
    }

    /// <summary>Writes a line whose layout matters, as it is.</summary>
    public void Row(params ReadOnlySpan<Piece> pieces) => Writer.Write(Render(pieces) + "\n");

    /// <summary>Shows a program's output behind a margin, without its colours.</summary>
    public void Quote(string? output)
    {
        if (string.IsNullOrWhiteSpace(output))
        {
            return;
        }

        string plain = Markup.Plain(output).Trim('\r', '\n');
        foreach (string line in plain.ReplaceLineEndings("\n").Split('\n'))
        {
            Row(("  | ", Tone.Faint), line);
        }
    }

    /// <summary>
    /// Prints rows in aligned columns under a heading. Columns whose heading starts with a space are set right.
    /// </summary>
    public void Table(string[] headings, IReadOnlyList<string[]> rows)
    {
        string[] titles = Array.ConvertAll(headings, heading => heading.Trim());
        int[] widths = ColumnWidths(titles, rows);
        Row((Align(titles, headings, widths), Tone.Strong));
        foreach (string[] row in rows)
        {
            Row(Align(row, headings, widths));
        }
    }

    /// <summary>A table whose first two columns are set right, cut short where a person is watching.</summary>
    public void LongTable(string[] headings, int count, IEnumerable<string[]> rows)
    {
        string[] marked = [.. headings.Select((heading, column) => column < NumberColumns ? $" {heading}" : heading)];
        IEnumerable<string[]> shown = Interactive ? rows.Take(MostRowsOnScreen) : rows;
        Table(marked, [.. shown]);
        if (Interactive && count > MostRowsOnScreen)
        {
            Line(($"and {count - MostRowsOnScreen:N0} more; a pipe or --json shows all", Tone.Faint));
        }
    }

    public void Flush() => Writer.Flush();

    private static bool IsSet(string variable) => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(variable));

    private static int[] ColumnWidths(string[] titles, IReadOnlyList<string[]> rows)
    {
        int[] widths = new int[titles.Length];
        for (int column = 0; column < titles.Length; column++)
        {
            widths[column] = titles[column].Length;
            foreach (string[] row in rows)
            {
                widths[column] = Math.Max(widths[column], Math.Min(Safe(row[column]).Length, WidestColumn));
            }
        }

        return widths;
    }

    private static string Align(string[] cells, string[] headings, int[] widths)
    {
        string[] padded = new string[cells.Length];
        for (int column = 0; column < cells.Length; column++)
        {
            string cell = Safe(cells[column]);
            bool setRight = headings[column].StartsWith(' ');
            padded[column] = setRight ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);
        }

        return string.Join(ColumnGap, padded).TrimEnd();
    }

    private static string Escape(Match character) =>
        character.Value switch
        {
            "\t" => "    ",
            "\n" => "\\n",
            "#" => "#\\",
            _ => $"\\u{(int)character.Value[0]:x4}",
        };

    /// <summary>
    /// A control character, a separator of lines or paragraphs, a change of direction, or the first character of
    /// <c>##[</c>, <c>##vso[</c> or <c>##teamcity[</c>.
    /// </summary>
    [GeneratedRegex(@"[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]|#(?=#(vso|teamcity)?\[)")]
    private static partial Regex DangerousCharacter();
}
