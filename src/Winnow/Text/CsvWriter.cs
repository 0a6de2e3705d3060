using System.Buffers;

namespace Winnow.Text;

/// <summary>Writes RFC 4180 rows that a spreadsheet shows as text and that <see cref="Table"/> reads back unchanged.</summary>
internal sealed class CsvWriter(TextWriter output)
{
    private const string FormulaStarts = "=+-@\t\r";
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    /// <summary>Removes the apostrophe that keeps a spreadsheet from running a value as a formula.</summary>
    public static ReadOnlySpan<char> Unguard(ReadOnlySpan<char> cell) =>
        cell is ['\'', .. var rest] && NeedsGuard(rest) ? rest : cell;

    public void Row(params ReadOnlySpan<string?> cells)
    {
        for (int i = 0; i < cells.Length; i++)
        {
            string cell = cells[i] ?? "";
            cell = NeedsGuard(cell) ? $"'{cell}" : cell;
            bool quote = cell.AsSpan().ContainsAny(NeedQuotes) || cell.AsSpan().Trim().Length != cell.Length;
            output.Write(quote ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell);
            output.Write(i + 1 < cells.Length ? ',' : '\n');
        }
    }

    // A value that already looks guarded gets one more apostrophe, so that exactly one always comes off.
    private static bool NeedsGuard(ReadOnlySpan<char> value) =>
        value.TrimStart('\'') is [char first, ..] && FormulaStarts.Contains(first);
}
