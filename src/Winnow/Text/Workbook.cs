using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace Winnow.Text;

/// <summary>Turns a sheet of an Excel workbook into CSV, so that every reader of tables takes workbooks too.</summary>
internal static class Workbook
{
    /// <summary>1 GB. A small archive could otherwise fill memory.</summary>
    private const long MostBytesUnpacked = 1L << 30;

    // Excel's own limits for a sheet.
    private const int MostRows = 1 << 20;
    private const int MostColumns = 1 << 14;

    // The year of day zero in each of Excel's two date systems.
    private const int DayZeroYear = 1899;
    private const int MacDayZeroYear = 1904;

    private const int SignatureBytes = 4;

    /// <summary>An .xlsx file is a zip archive.</summary>
    private static ReadOnlySpan<byte> ZipSignature => [(byte)'P', (byte)'K', 3, 4];

    /// <summary>An .xls file is a compound file.</summary>
    private static ReadOnlySpan<byte> CompoundFileSignature => [0xD0, 0xCF, 0x11, 0xE0];

    /// <summary>Whether a stream starts as a workbook does. It is left at its start.</summary>
    public static bool IsWorkbook(Stream bytes) =>
        StartsWith(bytes, ZipSignature) || StartsWith(bytes, CompoundFileSignature);

    /// <summary>
    /// The one visible sheet that has the columns. Where none has, the first that holds anything, whose header will
    /// then be faulted.
    /// </summary>
    public static string ToCsv(Stream bytes, string path, Column[] columns)
    {
        List<Sheet> sheets = ReadSheets(bytes, path);
        List<Sheet> matching = sheets.FindAll(sheet => Table.HasHeader(sheet.Csv, columns));
        if (matching.Count > 1)
        {
            string names = Wording.Some(matching.ConvertAll(sheet => sheet.Name));
            throw new InputException(
                path,
                $"the sheets {names} could each be the one to read",
                "hide or remove the others"
            );
        }

        Sheet? chosen = matching.FirstOrDefault() ?? sheets.FirstOrDefault();
        return chosen?.Csv ?? "";
    }

    private static bool StartsWith(Stream bytes, ReadOnlySpan<byte> signature)
    {
        Span<byte> head = stackalloc byte[SignatureBytes];
        int length = bytes.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        bytes.Position = 0;
        return head[..length].SequenceEqual(signature);
    }

    private static List<Sheet> ReadSheets(Stream bytes, string path)
    {
        try
        {
            if (StartsWith(bytes, ZipSignature))
            {
                RequireSmallUnpacked(bytes, path);
            }

            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader book = ExcelReaderFactory.CreateReader(bytes);
            return VisibleSheetsWithContent(book, path);
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // The library lets whatever went wrong inside a damaged file through as it is.
            throw new InputException(
                path,
                $"this is not a workbook that can be read: {error.Message}",
                "save it again as .xlsx, without a password, or as CSV"
            );
        }
    }

    private static void RequireSmallUnpacked(Stream bytes, string path)
    {
        using var zip = new ZipArchive(bytes, ZipArchiveMode.Read, leaveOpen: true);
        double unpackedBytes = zip.Entries.Sum(entry => (double)entry.Length);
        if (unpackedBytes > MostBytesUnpacked)
        {
            throw new InputException(path, "the workbook unpacks to more than 1 GB", "save the sheet as CSV");
        }

        bytes.Position = 0;
    }

    private static List<Sheet> VisibleSheetsWithContent(IExcelDataReader book, string path)
    {
        var sheets = new List<Sheet>();
        if (book.ResultsCount == 0)
        {
            return sheets;
        }

        do
        {
            RequireExcelsLimits(book, path);
            bool visible = book.VisibleState is null or "visible";
            string csv = visible ? SheetAsCsv(book) : "";
            if (!string.IsNullOrWhiteSpace(csv))
            {
                sheets.Add(new Sheet(book.Name, csv));
            }
        } while (book.NextResult());

        return sheets;
    }

    private static void RequireExcelsLimits(IExcelDataReader book, string path)
    {
        if (book.RowCount > MostRows || book.FieldCount > MostColumns)
        {
            throw new InputException(
                path,
                $"the sheet {Wording.Quote(book.Name)} is larger than Excel allows",
                "save it again"
            );
        }
    }

    private static string SheetAsCsv(IExcelDataReader book)
    {
        var rows = new List<object?[]>();
        while (book.Read())
        {
            object?[] row = [.. Enumerable.Range(0, book.FieldCount).Select(book.GetValue)];
            rows.Add(row[..(Array.FindLastIndex(row, value => value is not null) + 1)]);
        }

        HashSet<int> withCommas = ColumnsWithDecimalCommas(rows);
        var csv = new StringBuilder();
        foreach (object?[] row in rows)
        {
            string[] cells = [.. row.Select((value, column) => CellAsCsv(value, withCommas.Contains(column)))];
            int lastFilled = Array.FindLastIndex(cells, cell => cell.Length > 0);
            csv.AppendJoin(',', cells[..(lastFilled + 1)]);
            csv.Append('\n');
        }

        return csv.ToString();
    }

    /// <summary>The columns in which some text is a number such as <c>2,5</c>.</summary>
    private static HashSet<int> ColumnsWithDecimalCommas(List<object?[]> rows)
    {
        var columns = new HashSet<int>();
        foreach (object?[] row in rows)
        {
            for (int column = 0; column < row.Length; column++)
            {
                if (row[column] is string text && NumberShape.Of(text.Trim()) is { Mark: DecimalMarks.Comma })
                {
                    columns.Add(column);
                }
            }
        }

        return columns;
    }

    /// <summary>Beside decimal commas, a true number such as 1.078 gets a further zero, or it would be 1078.</summary>
    private static string CellAsCsv(object? value, bool besideCommas)
    {
        string cell = CellAsCsv(value);
        bool needsZero = besideCommas && value is not string && NumberShape.Of(cell).IsDoubtful;
        return needsZero ? cell.Insert(NumberShape.LengthOfNumber(cell), "0") : cell;
    }

    private static string CellAsCsv(object? value) =>
        value switch
        {
            null => "",
            string text when string.IsNullOrWhiteSpace(text) => "",
            string text => CsvWriter.Quote(text.Trim()),
            TimeSpan span => Seconds(span),

            // A time with no date is a duration, counted from Excel's day zero.
            DateTime { Year: DayZeroYear or MacDayZeroYear } time => Seconds(time.TimeOfDay),
            DateTime time => Timestamps.Format(new DateTimeOffset(time, TimeSpan.Zero)),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    private static string Seconds(TimeSpan span) =>
        string.Create(CultureInfo.InvariantCulture, $"{span.TotalSeconds:0.###}s");

    private sealed record Sheet(string Name, string Csv);
}
