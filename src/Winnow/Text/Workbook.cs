using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace Winnow.Text;

/// <summary>Turns a sheet of an Excel workbook into CSV, so that every reader of tables takes workbooks too.</summary>
internal static class Workbook
{
    private const long MostBytesUnpacked = 1L << 30;
    private const int MostRows = 1 << 20;
    private const int MostColumns = 1 << 14;

    public static bool StartsWith(ReadOnlySpan<byte> head) =>
        head is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>The one visible sheet that has the columns. Where none has, the first that holds anything, whose header will then be faulted.</summary>
    public static string ToCsv(Stream bytes, string path, Column[] columns)
    {
        List<(string Name, string Csv)> sheets;
        try
        {
            RequireModest(bytes, path);
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader book = ExcelReaderFactory.CreateReader(bytes);
            sheets = [.. Sheets(book, path)];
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

        return sheets.FindAll(sheet => Table.HasHeader(sheet.Csv, columns)) switch
        {
            [var only] => only.Csv,
            [] => sheets.Select(sheet => sheet.Csv).FirstOrDefault(""),
            var several => throw new InputException(
                path,
                $"the sheets {Wording.Some([.. several.Select(sheet => sheet.Name)])} could each be the one to read",
                "hide or remove the others"
            ),
        };
    }

    private static void RequireModest(Stream bytes, string path)
    {
        if (bytes.ReadByte() == 'P')
        {
            using var zip = new ZipArchive(bytes, ZipArchiveMode.Read, leaveOpen: true);
            if (zip.Entries.Sum(entry => (double)entry.Length) > MostBytesUnpacked)
            {
                throw new InputException(path, "the workbook unpacks to more than 1 GB", "save the sheet as CSV");
            }
        }

        bytes.Position = 0;
    }

    private static IEnumerable<(string Name, string Csv)> Sheets(IExcelDataReader book, string path)
    {
        for (bool more = book.ResultsCount > 0; more; more = book.NextResult())
        {
            if (book.RowCount > MostRows || book.FieldCount > MostColumns)
            {
                throw new InputException(
                    path,
                    $"the sheet {Wording.Quote(book.Name)} is larger than Excel allows",
                    "save it again"
                );
            }

            var csv = new StringBuilder();
            while (book.VisibleState is null or "visible" && book.Read())
            {
                string[] cells = [.. Enumerable.Range(0, book.FieldCount).Select(column => Cell(book, column))];
                csv.AppendJoin(',', cells[..(Array.FindLastIndex(cells, cell => cell.Length > 0) + 1)]).Append('\n');
            }

            if (csv.ToString() is var text && !string.IsNullOrWhiteSpace(text))
            {
                yield return (book.Name, text);
            }
        }
    }

    private static string Cell(IExcelDataReader book, int column) =>
        book.GetValue(column) switch
        {
            null => "",
            string text => text.Trim() is { Length: > 0 } trimmed
                ? $"\"{trimmed.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                : "",
            TimeSpan span => Seconds(span),

            // A time with no date is a duration, counted from Excel's day zero.
            DateTime { Year: 1899 or 1904 } time => Seconds(time.TimeOfDay),
            DateTime time => Timestamps.Format(new DateTimeOffset(time, TimeSpan.Zero)),
            var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    private static string Seconds(TimeSpan span) =>
        string.Create(CultureInfo.InvariantCulture, $"{span.TotalSeconds:0.###}s");
}
