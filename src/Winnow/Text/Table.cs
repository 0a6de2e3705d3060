using System.Globalization;
using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace Winnow.Text;

/// <summary>A column to look for, under its own name or a synonym; earlier names are preferred.</summary>
internal sealed record Column(bool Required, params string[] Names);

/// <summary>
/// Streams the rows of a delimited file as people save it: any usual separator, headers in any order and case,
/// a title above them, and empty rows.
/// </summary>
internal sealed partial class Table : IDisposable
{
    private const int MostLinesAboveHeader = 20;
    private const int MostCharactersInHeader = 16_000_000;

    private readonly string _path;
    private readonly TextReader _text;
    private readonly SepReader _rows;
    private readonly char _separator;
    private readonly string[] _titles;
    private readonly string[] _header;
    private readonly string?[] _units;
    private readonly int _headerLine;
    private readonly Dictionary<Column, int> _places = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<string> _strings = [];
    private int _nextRowStart = 1;
    private bool _decimalComma;
    private string? _doubtfulPoint;

    private Table(string path, TextReader text, char separator, string[] titles, int headerLine, Column[] columns)
    {
        string[] header = Array.ConvertAll(titles, Normalise);
        (_path, _text, _separator, _titles, _header, _headerLine, Line) = (
            path,
            text,
            separator,
            titles,
            header,
            headerLine,
            headerLine
        );
        _units = Array.ConvertAll(titles, title =>
            UnitSuffix().Match(title) is { Success: true } unit ? unit.Groups["unit"].Value : null
        );
        foreach (Column column in columns)
        {
            int place = _places[column] = Find(header, column);
            if (
                place >= 0
                && header.Count(name => name == header[place]) > 1
                && titles.Count(title => Bare(title) == Bare(titles[place])) > 1
            )
            {
                throw new InputException(
                    path,
                    headerLine,
                    $"two columns are named '{header[place]}'",
                    "remove or rename one"
                );
            }
        }

        _rows = Sep.New(separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
            .From(text);
    }

    /// <summary>The line on which the current row starts.</summary>
    public int Line { get; private set; }

    public static Table Open(string path, Column[] columns, Action<string> warn) =>
        Open(path, TextFile.Open(path, warn, columns), columns);

    public static Table Open(string path, TextReader text, Column[] columns)
    {
        try
        {
            (int Line, Column[] Missing) nearest = (1, [.. columns.Where(column => column.Required)]);
            for (int line = 1; line <= MostLinesAboveHeader + 1 && HeaderLine(text) is { } content; line++)
            {
                foreach (char separator in ",;\t|")
                {
                    string[] titles = Titles(content, separator);
                    string[] header = Array.ConvertAll(titles, Normalise);
                    Column[] missing = [.. columns.Where(column => column.Required && Find(header, column) < 0)];
                    if (missing.Length == 0)
                    {
                        return new Table(path, text, separator, titles, line, columns);
                    }

                    nearest = missing.Length < nearest.Missing.Length ? (line, missing) : nearest;
                }
            }

            throw new InputException(
                path,
                nearest.Line,
                $"the header lacks {Wording.Some([.. nearest.Missing.Select(column => column.Names[0])], 9)}",
                $"start the file with a line such as {string.Join(',', columns.Select(column => column.Names[0]))}"
            );
        }
        catch
        {
            text.Dispose();
            throw;
        }
    }

    public static bool HasHeader(string text, Column[] columns)
    {
        try
        {
            Open("", new StringReader(text), columns).Dispose();
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>The unit in a column's heading, as in <c>Low (kHz)</c> or <c>duration_ms</c>.</summary>
    public string? Unit(Column column) => _places[column] is >= 0 and int place ? _units[place] : null;

    /// <summary>The name under which the file has this column, in lower case and without punctuation.</summary>
    public string? Heading(Column column) => _places[column] is >= 0 and int place ? _header[place] : null;

    /// <summary>The columns that were not asked for, each named by its title as written.</summary>
    public Column[] OtherColumns()
    {
        int[] places =
        [
            .. Enumerable.Range(0, _titles.Length).Except(_places.Values).Where(place => _titles[place].Length > 0),
        ];
        Column[] columns = Array.ConvertAll(places, place => new Column(false, _titles[place]));
        Array.ForEach([.. columns.Zip(places)], column => _places[column.First] = column.Second);
        return columns;
    }

    public bool Next()
    {
        while (Advance())
        {
            SepReader.Row row = _rows.Current;

            // Sep's own number for the start of its first row is that of the second.
            (Line, _nextRowStart) = (_headerLine + _nextRowStart, row.LineNumberToExcl);
            if (!row.Span.ContainsAnyExcept([_separator, ' ', '"', '`', '\x1a']))
            {
                continue;
            }

            for (int extra = _header.Length; extra < row.ColCount; extra++)
            {
                if (!row[extra].Span.IsWhiteSpace())
                {
                    throw Error(
                        $"the row has {row.ColCount} fields and the header {_header.Length}",
                        $"put double quotes around values that hold '{_separator}'"
                    );
                }
            }

            return true;
        }

        return false;
    }

    /// <summary>The cell's content: exact if it is quoted, else trimmed. Empty where the column or cell is absent.</summary>
    public ReadOnlySpan<char> Cell(Column column)
    {
        int place = _places[column];
        SepReader.Row row = _rows.Current;
        if (place < 0 || place >= row.ColCount)
        {
            return [];
        }

        ReadOnlySpan<char> cell = row[place].Span.Trim();
        if (!cell.Contains('"'))
        {
            return cell;
        }

        if (cell is ['"', .. var inner, '"'] && inner.Count('"') == 2 * inner.Count("\"\""))
        {
            return inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inner;
        }

        return cell.ContainsAny('\n', '\r', _separator) || cell.Count('"') % 2 == 1 ? throw StrayQuote() : cell;
    }

    /// <summary>The cell as text, without the mark that <see cref="CsvWriter"/> sets before formulas. Null if empty.</summary>
    public string? Text(Column column)
    {
        ReadOnlySpan<char> cell = CsvWriter.Unguard(Cell(column));
        if (cell.IsEmpty)
        {
            return null;
        }

        if (!_strings.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out string? text))
        {
            _strings.Add(text = cell.ToString());
        }

        return text;
    }

    public string RequiredText(Column column) =>
        Text(column) ?? throw Error($"the {column.Names[0]} is missing", "fill it in or remove the row");

    /// <summary>The names in a cell, separated by bars, semicolons or commas.</summary>
    public string[] List(Column column) =>
        Text(column)?.Split(['|', ';', ','], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        ?? [];

    /// <summary>A cell that holds a number, unless its comma could mean two things. Spreadsheets use semicolons exactly where it marks decimals.</summary>
    public ReadOnlySpan<char> Unambiguous(Column column)
    {
        ReadOnlySpan<char> cell = Cell(column).Trim();
        if (_separator != ';')
        {
            return Numbers.IsAmbiguous(cell)
                ? throw Error(
                    $"the comma in {Wording.Quote(cell)} could mark decimals or thousands",
                    "write it with a decimal point and no separators"
                )
                : cell;
        }

        _decimalComma |= cell.Contains(',');
        _doubtfulPoint ??= Numbers.HasDoubtfulPoint(cell) ? cell.ToString() : null;
        return _decimalComma && _doubtfulPoint is not null
            ? throw Error(
                $"the file has decimal commas, so the point in {Wording.Quote(_doubtfulPoint)} could mark thousands",
                "write the numbers with no separators"
            )
            : cell;
    }

    /// <summary>A number in any usual notation. Null if empty.</summary>
    public double? Number(Column column) =>
        Unambiguous(column) is not { IsEmpty: false } cell ? null
        : Numbers.TryParse(cell, out double value) ? value
        : throw Error($"the {column.Names[0]} {Wording.Quote(cell)} is not a number", "write one such as 1.5");

    /// <summary>A duration in seconds, from a plain number, one with a unit, or <c>h:mm:ss</c>. Null if empty.</summary>
    public double? Seconds(Column column)
    {
        ReadOnlySpan<char> cell = Unambiguous(column);
        if (cell.IsEmpty)
        {
            return null;
        }

        if (Numbers.TryParse(cell, out double seconds))
        {
            seconds =
                Unit(column) is not { } unit ? seconds
                : Durations.Unit(unit) is (double times, double over) ? seconds * times / over
                : -1;
        }
        else if (cell.Count(':') == 2 && TimeSpan.TryParse(cell, CultureInfo.InvariantCulture, out TimeSpan clock))
        {
            seconds = clock.TotalSeconds;
        }
        else if (
            Numbers.IsAmbiguous(cell.TrimEnd("mins "))
            || !Durations.TryParse(cell.ToString().Replace(',', '.'), out seconds)
        )
        {
            seconds = -1;
        }

        return seconds is >= 0 and <= Durations.MaxSeconds
            ? seconds
            : throw Error(
                $"{Wording.Quote(cell)} is not a duration",
                "give seconds from 0 up to ten years, such as 1.5"
            );
    }

    public InputException Error(string cause, string remedy) => new(_path, Line, cause, remedy);

    public void Dispose()
    {
        _rows.Dispose();
        _text.Dispose();
    }

    /// <summary>The next line, or null at the end or where it is too long to be a header, as in a file that is no table.</summary>
    private static string? HeaderLine(TextReader text)
    {
        var line = new System.Text.StringBuilder();
        int next;
        while ((next = text.Read()) is not (-1 or '\n' or '\r') && line.Length < MostCharactersInHeader)
        {
            line.Append((char)next);
        }

        _ = next == '\r' && text.Peek() == '\n' ? text.Read() : 0;
        return next is '\n' or '\r' || (next < 0 && line.Length > 0) ? line.ToString() : null;
    }

    private static string[] Titles(string line, char separator)
    {
        bool quoted = false;
        return
        [
            .. string.Concat(line.Select(c => (quoted ^= c == '"') || c != separator ? c : '\n'))
                .Split('\n')
                .Select(title => title.Trim().Trim('"')),
        ];
    }

    private static string Normalise(string heading) => Bare(UnitSuffix().Replace(heading, ""));

    private static string Bare(string heading) => string.Concat(heading.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    [GeneratedRegex(
        @"(?<=[a-z])([ _(\[/]+(in )?(?<unit>[mµu]?s|secs?|(milli)?seconds|mins?|minutes|h|hours|[kmg]?hz)[)\]]?|(?<=duration)(?<unit>ms))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex UnitSuffix();

    private static int Find(string[] header, Column column) =>
        column.Names.Select(name => Array.IndexOf(header, name)).FirstOrDefault(place => place >= 0, -1);

    private InputException StrayQuote() =>
        Error("a double quote is not closed", "put quotes around the whole value, and double each quote inside it");

    private bool Advance()
    {
        try
        {
            return _rows.MoveNext();
        }
        catch (NotSupportedException)
        {
            // Sep gives up on a row of 16 million characters, which is what an open quote makes of the rest of a file.
            Line++;
            throw StrayQuote();
        }
    }
}
