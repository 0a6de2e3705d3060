using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Covering;

/// <summary>
/// Reads a set cover file of the OR-Library, in which a row is an item and a column is a test. It is a stream of whole
/// numbers: the counts of rows and columns, each column's cost, and then for each row a count and that many columns,
/// which are numbered from 1.
/// </summary>
internal sealed partial class OrLibraryReader(CoverFile file, string[] lines)
{
    private const string CheckCounts = "check its counts of rows and columns";

    /// <summary>The number, from 1, of the line that the last word came from.</summary>
    private int _line;

    // That line's words, and how many of them have been read.
    private string[] _words = [];
    private int _wordsRead;

    /// <summary>Whether the line is two whole numbers, as the first of such a file is.</summary>
    public static bool IsHeader(string line) => TwoNumbers().IsMatch(line);

    public void Read()
    {
        int rows = NextNumber(0, int.MaxValue);
        int columns = NextNumber(0, int.MaxValue);
        var tests = new List<CoveringTest>();
        for (int column = 1; column <= columns; column++)
        {
            int cost = NextNumber(0, CoverFile.MostCost);
            tests.Add(file.AddTest($"{column}", cost, _line));
        }

        for (int row = 0; row < rows; row++)
        {
            ReadRow($"row {row + 1}", tests);
        }

        if (NextWord() is not null)
        {
            throw new InputException(file.Path, _line, "the file goes on after its last row", CheckCounts);
        }
    }

    [GeneratedRegex(@"^\s*[0-9]+\s+[0-9]+\s*$")]
    private static partial Regex TwoNumbers();

    private void ReadRow(string name, List<CoveringTest> tests)
    {
        int count = NextNumber(0, tests.Count);
        int item = file.AddItem(name, _line);
        for (int i = 0; i < count; i++)
        {
            int column = NextNumber(1, tests.Count);
            tests[column - 1].Items.Add(item);
        }
    }

    private int NextNumber(int least, int most)
    {
        string? word = NextWord();
        if (word is null)
        {
            throw new InputException(file.Path, lines.Length, "the file ends early", CheckCounts);
        }

        bool isNumber = int.TryParse(word, CultureInfo.InvariantCulture, out int number);
        if (!isNumber || number < least || number > most)
        {
            string remedy = $"give a whole number from {least} to {most}";
            throw new InputException(file.Path, _line, $"{Wording.Quote(word)} is out of place", remedy);
        }

        return number;
    }

    /// <summary>Null at the end of the file.</summary>
    private string? NextWord()
    {
        while (_wordsRead == _words.Length)
        {
            if (_line == lines.Length)
            {
                return null;
            }

            // With no separators given, any white space divides words.
            _words = lines[_line].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            _wordsRead = 0;
            _line++;
        }

        string word = _words[_wordsRead];
        _wordsRead++;
        return word;
    }
}
