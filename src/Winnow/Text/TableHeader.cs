using System.Text;
using System.Text.RegularExpressions;

namespace Winnow.Text;

/// <summary>
/// The line of a table that names its columns. It is the first line that has every required column when it is split
/// at one of the usual separators, and so it also tells which separator the file uses.
/// </summary>
internal sealed partial class TableHeader
{
    /// <summary>The place of a column that the table does not have.</summary>
    public const int Absent = -1;

    /// <summary>In the order in which they are tried.</summary>
    private const string Separators = ",;\t|";

    private const int MostLinesAbove = 20;

    /// <summary>A longer line ends the search, as in a file that is no table.</summary>
    private const int MostCharacters = 16_000_000;

    /// <summary>How many missing columns an error names.</summary>
    private const int MostColumnsNamed = 9;

    private TableHeader(string content, char separator, int line)
    {
        Separator = separator;
        Line = line;
        Titles = SplitTitles(content, separator);
        Names = Array.ConvertAll(Titles, NameOf);
    }

    public char Separator { get; }

    /// <summary>Its line in the file, from 1.</summary>
    public int Line { get; }

    /// <summary>Each column's title as it is written.</summary>
    public string[] Titles { get; }

    /// <summary>Each column's title in lower case, without its unit and without punctuation.</summary>
    public string[] Names { get; }

    /// <summary>Reads up to the end of the header, so that the rows come next.</summary>
    public static TableHeader Read(string path, TextReader text, Column[] columns)
    {
        Column[] required = [.. columns.Where(column => column.Required)];

        // If no line will do, the error is about the one that comes nearest.
        int nearestLine = 1;
        Column[] fewestMissing = required;
        for (int line = 1; line <= MostLinesAbove + 1; line++)
        {
            if (ReadLine(text) is not { } content)
            {
                break;
            }

            foreach (char separator in Separators)
            {
                var header = new TableHeader(content, separator, line);
                Column[] missing = Array.FindAll(required, column => header.PlaceOf(column) == Absent);
                if (missing.Length == 0)
                {
                    header.RequireUnique(path, columns);
                    return header;
                }

                if (missing.Length < fewestMissing.Length)
                {
                    nearestLine = line;
                    fewestMissing = missing;
                }
            }
        }

        throw new InputException(
            path,
            nearestLine,
            $"the header lacks {Wording.Some(OwnNames(fewestMissing), MostColumnsNamed)}",
            $"start the file with a line such as {string.Join(',', OwnNames(columns))}"
        );
    }

    /// <summary>The unit that a title ends in, as in <c>Low (kHz)</c> or <c>duration_ms</c>. Null if none.</summary>
    public static string? UnitOf(string title)
    {
        Match suffix = UnitSuffix().Match(title);
        return suffix.Success ? suffix.Groups["unit"].Value : null;
    }

    /// <summary>Where the column is, from 0, or <see cref="Absent"/>.</summary>
    public int PlaceOf(Column column)
    {
        foreach (string name in column.Names)
        {
            int place = Array.IndexOf(Names, name);
            if (place >= 0)
            {
                return place;
            }
        }

        return Absent;
    }

    private static string[] OwnNames(Column[] columns) => Array.ConvertAll(columns, column => column.Names[0]);

    /// <summary>The next line, or null at the end or where it is too long to be a header.</summary>
    private static string? ReadLine(TextReader text)
    {
        var line = new StringBuilder();
        while (line.Length <= MostCharacters)
        {
            int next = text.Read();
            if (next < 0)
            {
                return line.Length > 0 ? line.ToString() : null;
            }

            if (next == '\r' && text.Peek() == '\n')
            {
                text.Read();
            }

            if (next is '\r' or '\n')
            {
                return line.ToString();
            }

            line.Append((char)next);
        }

        return null;
    }

    /// <summary>Splits a line at each separator that is not within double quotes.</summary>
    private static string[] SplitTitles(string line, char separator)
    {
        var titles = new List<string>();
        bool inQuotes = false;
        int start = 0;
        for (int i = 0; i < line.Length; i++)
        {
            if (line[i] == '"')
            {
                inQuotes = !inQuotes;
            }
            else if (line[i] == separator && !inQuotes)
            {
                titles.Add(Unquote(line[start..i]));
                start = i + 1;
            }
        }

        titles.Add(Unquote(line[start..]));
        return [.. titles];
    }

    private static string Unquote(string title) => title.Trim().Trim('"');

    private static string NameOf(string title) => LettersAndDigits(UnitSuffix().Replace(title, ""));

    private static string LettersAndDigits(string title) =>
        string.Concat(title.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>A unit of time or frequency after a space, bracket or the like, or the "ms" of "DurationMs".</summary>
    [GeneratedRegex(
        @"(?<=[a-z])([ _(\[/]+(in )?(?<unit>[mµu]?s|secs?|(milli)?seconds|mins?|minutes|h|hours|[kmg]?hz)[)\]]?"
            + @"|(?<=duration)(?<unit>ms))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex UnitSuffix();

    private void RequireUnique(string path, Column[] columns)
    {
        foreach (Column column in columns)
        {
            int place = PlaceOf(column);
            if (place != Absent && IsRepeated(place))
            {
                throw new InputException(path, Line, $"two columns are named '{Names[place]}'", "remove or rename one");
            }
        }
    }

    /// <summary>Titles that differ in their units are no repeats, and the first of them is the one read.</summary>
    private bool IsRepeated(int place)
    {
        if (Names.Count(name => name == Names[place]) == 1)
        {
            return false;
        }

        string withUnit = LettersAndDigits(Titles[place]);
        return Titles.Count(title => LettersAndDigits(title) == withUnit) > 1;
    }
}
