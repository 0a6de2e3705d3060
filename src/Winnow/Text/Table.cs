using System.Globalization;
using nietras.SeparatedValues;

namespace Winnow.Text;

/// <summary>
/// Streams the rows of a delimited file as people save it: any usual separator, headers in any order and case,
/// a title above them, and empty rows.
/// </summary>
internal sealed class Table : IDisposable
{
    /// <summary>Ctrl-Z, with which DOS programs end a file.</summary>
    private const char EndOfFileMark = '\x1a';

    private readonly string _path;
    private readonly TableText _text;
    private readonly TableHeader _header;
    private readonly Column[] _columns;
    private readonly string?[] _units;
    private readonly SepReader _rows;
    private readonly Dictionary<Column, int> _places = new(ReferenceEqualityComparer.Instance);

    /// <summary>The format of each column that has been read as numbers.</summary>
    private readonly Dictionary<Column, NumberColumn> _numbers = new(ReferenceEqualityComparer.Instance);

    /// <summary>A value that many rows repeat is held in memory once.</summary>
    private readonly HashSet<string> _sharedStrings = [];

    /// <summary>The line on which the next row starts, where the one after the header is 1.</summary>
    private int _nextRowStart = 1;

    private Table(string path, TableText text, TableHeader header, Column[] columns)
    {
        _path = path;
        _text = text;
        _header = header;
        _columns = columns;
        _units = Array.ConvertAll(header.Titles, TableHeader.UnitOf);
        Line = header.Line;
        foreach (Column column in columns)
        {
            _places[column] = header.PlaceOf(column);
        }

        try
        {
            // This reads the first row.
            _rows = Sep.New(header.Separator)
                .Reader(options => options with { HasHeader = false, DisableColCountCheck = true })
                .From(text.Reader);
        }
        catch (NotSupportedException)
        {
            throw RowTooLong();
        }
    }

    /// <summary>The line on which the current row starts.</summary>
    public int Line { get; private set; }

    public static Table Open(string path, Column[] columns, Action<string> warn) =>
        Open(path, TextFile.Open(path, warn, columns), columns);

    /// <summary>Opens a table whose file has been read whole.</summary>
    public static Table Parse(string path, string text, Column[] columns) => Open(path, new TableText(text), columns);

    public static bool HasHeader(string text, Column[] columns)
    {
        try
        {
            TableHeader.Read("", new StringReader(text), columns);
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>The unit in a column's heading, as in <c>Low (kHz)</c> or <c>duration_ms</c>.</summary>
    public string? Unit(Column column)
    {
        int place = _places[column];
        return place == TableHeader.Absent ? null : _units[place];
    }

    /// <summary>The name under which the file has this column, in lower case and without punctuation.</summary>
    public string? Heading(Column column)
    {
        int place = _places[column];
        return place == TableHeader.Absent ? null : _header.Names[place];
    }

    /// <summary>Makes the columns that were not asked for readable, each named by its title as written.</summary>
    public Column[] OtherColumns()
    {
        HashSet<int> askedFor = [.. _places.Values];
        var others = new List<Column>();
        for (int place = 0; place < _header.Titles.Length; place++)
        {
            string title = _header.Titles[place];
            if (title.Length > 0 && !askedFor.Contains(place))
            {
                var column = new Column(Required: false, title);
                _places[column] = place;
                others.Add(column);
            }
        }

        return [.. others];
    }

    /// <summary>Moves to the next row that holds anything, and is false at the end.</summary>
    public bool Next()
    {
        while (Advance())
        {
            SepReader.Row row = _rows.Current;

            // Sep's own number for the start of its first row is that of the second.
            Line = _header.Line + _nextRowStart;
            _nextRowStart = row.LineNumberToExcl;

            bool holdsAnything = row.Span.ContainsAnyExcept([_header.Separator, ' ', '"', '`', EndOfFileMark]);
            if (holdsAnything)
            {
                RequireNoExtraFields(row);
                return true;
            }
        }

        RequireFormatsToAgree();
        return false;
    }

    /// <summary>
    /// The cell's content: exact if it is quoted, else trimmed. Empty where the column or cell is absent.
    /// </summary>
    public ReadOnlySpan<char> Cell(Column column)
    {
        int place = _places[column];
        SepReader.Row row = _rows.Current;
        if (place == TableHeader.Absent || place >= row.ColCount)
        {
            return [];
        }

        ReadOnlySpan<char> cell = row[place].Span.Trim();
        return cell.Contains('"') ? Unquote(cell) : cell;
    }

    /// <summary>
    /// The cell as text, without the mark that <see cref="CsvWriter"/> sets before formulas. Null if empty.
    /// </summary>
    public string? Text(Column column)
    {
        ReadOnlySpan<char> cell = CsvWriter.Unguard(Cell(column));
        if (cell.IsEmpty)
        {
            return null;
        }

        if (_sharedStrings.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out string? shared))
        {
            return shared;
        }

        string text = cell.ToString();
        _sharedStrings.Add(text);
        return text;
    }

    /// <summary>The cell as a test's id.</summary>
    public string RequiredId(Column column)
    {
        string id = RequiredText(column);
        return Limits.RequireIdLength(id, _path, Line);
    }

    public string RequiredText(Column column) =>
        Text(column) ?? throw Error($"the {column.Names[0]} is missing", "fill it in or remove the row");

    /// <summary>The names in a cell, separated by bars, semicolons or commas.</summary>
    public string[] List(Column column)
    {
        if (Text(column) is not { } text)
        {
            return [];
        }

        return text.Split(['|', ';', ','], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
    }

    /// <summary>A cell that holds a number, in a form with one reading: that of its column's format.</summary>
    public ReadOnlySpan<char> Unambiguous(Column column)
    {
        if (!_numbers.TryGetValue(column, out NumberColumn? numbers))
        {
            numbers = NewNumberColumn(column);
            _numbers[column] = numbers;
        }

        ReadOnlySpan<char> settled = numbers.Settle(Cell(column).Trim());
        if (numbers.IsAssumed)
        {
            RequireFormatsToAgree();
        }

        return settled;
    }

    /// <summary>A number in any usual notation. Null if empty.</summary>
    public double? Number(Column column)
    {
        ReadOnlySpan<char> cell = Unambiguous(column);
        if (cell.IsEmpty)
        {
            return null;
        }

        if (!Numbers.TryParse(cell, out double value))
        {
            throw Error($"the {column.Names[0]} {Wording.Quote(cell)} is not a number", "write one such as 1.5");
        }

        return value;
    }

    /// <summary>
    /// A duration in seconds, from a plain number, one with a unit, or <c>h:mm:ss</c>. Null if empty.
    /// </summary>
    public double? Seconds(Column column)
    {
        ReadOnlySpan<char> cell = Unambiguous(column);
        if (cell.IsEmpty)
        {
            return null;
        }

        double? seconds = Numbers.TryParse(cell, out double count) ? FromColumnUnit(count, column) : ParseTime(cell);
        if (seconds is not (>= 0 and <= Durations.MaxSeconds))
        {
            throw Error($"{Wording.Quote(cell)} is not a duration", "give seconds from 0 up to ten years, such as 1.5");
        }

        return seconds;
    }

    public InputException Error(string cause, string remedy) => new(_path, Line, cause, remedy);

    public void Dispose()
    {
        _rows.Dispose();
        _text.Reader.Dispose();
    }

    /// <summary>Takes over the text, and disposes of it even where it holds no such table.</summary>
    private static Table Open(string path, TableText text, Column[] columns)
    {
        try
        {
            TableHeader header = TableHeader.Read(path, text.Reader, columns);
            return new Table(path, text, header, columns);
        }
        catch
        {
            text.Reader.Dispose();
            throw;
        }
    }

    /// <summary>The seconds in <c>h:mm:ss</c>, or in a time that names its own units. Null for anything else.</summary>
    private static double? ParseTime(ReadOnlySpan<char> cell)
    {
        if (cell.Count(':') == 2 && TimeSpan.TryParse(cell, CultureInfo.InvariantCulture, out TimeSpan time))
        {
            return time.TotalSeconds;
        }

        int length = NumberShape.LengthOfNumber(cell);
        if (TimeUnit.Named(cell[length..].ToString()) is { } unit && Numbers.TryParse(cell[..length], out double count))
        {
            return unit.ToSeconds(count);
        }

        string withPoints = cell.ToString().Replace(',', '.');
        return Durations.TryParse(withPoints, out double seconds) ? seconds : null;
    }

    /// <summary>Seconds, from the heading's unit if it has one. Null where that is no unit of time.</summary>
    private double? FromColumnUnit(double count, Column column)
    {
        if (Unit(column) is not { } unit)
        {
            return count;
        }

        return TimeUnit.Named(unit)?.ToSeconds(count);
    }

    /// <summary>The decimal mark of the first value in the whole column that shows one.</summary>
    private DecimalMarks FirstMarkShown(Column column) =>
        _text.ReadAgain(text =>
        {
            using Table again = Open(_path, text, _columns);
            while (again.Next())
            {
                NumberShape shape = NumberShape.Of(again.Cell(column).Trim());
                if (shape is { IsDoubtful: false, Mark: not DecimalMarks.None })
                {
                    return shape.Mark;
                }
            }

            return DecimalMarks.None;
        });

    private void RequireFormatsToAgree()
    {
        DecimalMarks inTable = DecimalMarks.None;
        foreach (NumberColumn column in _numbers.Values)
        {
            inTable |= column.Marks;
        }

        foreach (NumberColumn column in _numbers.Values)
        {
            column.RequireAgreement(inTable);
        }
    }

    private NumberColumn NewNumberColumn(Column column) =>
        new(_header.Separator, () => FirstMarkShown(column), () => new Place(_path, Line));

    private bool Advance()
    {
        try
        {
            return _rows.MoveNext();
        }
        catch (NotSupportedException)
        {
            throw RowTooLong();
        }
    }

    /// <summary>Sep gives up on such a row, which is also what an open quote makes of the rest of a file.</summary>
    private InputException RowTooLong() =>
        new(
            _path,
            _header.Line + _nextRowStart,
            "the row is longer than 16 million characters, or a double quote is not closed",
            "shorten it, or put quotes around the whole value and double each quote inside it"
        );

    private void RequireNoExtraFields(in SepReader.Row row)
    {
        int width = _header.Titles.Length;
        for (int extra = width; extra < row.ColCount; extra++)
        {
            if (!row[extra].Span.IsWhiteSpace())
            {
                throw Error(
                    $"the row has {row.ColCount} fields and the header {width}",
                    $"put double quotes around values that hold '{_header.Separator}'"
                );
            }
        }
    }

    /// <summary>The content of a cell that has a double quote anywhere in it.</summary>
    private ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell)
    {
        if (cell is ['"', .. var inner, '"'])
        {
            int innerQuotes = inner.Count('"');
            if (innerQuotes == 0)
            {
                return inner;
            }

            bool allDoubled = innerQuotes == 2 * inner.Count("\"\"");
            if (allDoubled)
            {
                return inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal);
            }
        }

        // Other quotes stand for themselves, if they come in pairs and have not joined cells or rows.
        bool joinsCells = cell.ContainsAny('\n', '\r', _header.Separator);
        if (joinsCells || int.IsOddInteger(cell.Count('"')))
        {
            throw UnclosedQuote();
        }

        return cell;
    }

    private InputException UnclosedQuote() =>
        Error("a double quote is not closed", "put quotes around the whole value, and double each quote inside it");
}
