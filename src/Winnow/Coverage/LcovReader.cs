using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Coverage;

/// <summary>
/// Reads lcov's tracefile. <c>TN</c> names the test of the records that follow, and each record has one source file's
/// counts. The items are the lines, branches and functions that were reached.
/// </summary>
internal sealed partial class LcovReader(string path)
{
    private const string Remedy =
        "give each test's records a 'TN:' line, as 'lcov --test-name' does, or use the map of 'winnow run --map'";
    private const string Rewrite = "write the file again";

    private readonly TestCoverage _coverage = new(path);

    /// <summary>The first line of each function in this record, by its name, or since lcov 2.2 by its index.</summary>
    private readonly Dictionary<string, int> _functions = [];

    private string _test = "";
    private string? _file;
    private int _line;

    public static bool Is(string text) => Start().IsMatch(text);

    public TestCoverage Read(string text)
    {
        foreach (ReadOnlySpan<char> line in text.AsSpan().EnumerateLines())
        {
            _line++;
            Take(line.Trim().ToString());
        }

        if (_file is not null)
        {
            throw new InputException(path, _line, "this lcov file ends within a record", Rewrite);
        }

        return _coverage.RequireTests("lcov", "test names", Remedy);
    }

    [GeneratedRegex(@"\A(?>\s*(#|TN:)[^\r\n]*)*\s*SF:\S")]
    private static partial Regex Start();

    private void Take(string line)
    {
        switch (line.Split(':', 2))
        {
            case ["TN", string test]:
                _test = test.Trim();
                break;
            case ["SF", _] when _file is not null:
                throw new InputException(path, _line, "the lcov record before this one has no end", Rewrite);
            case ["SF", string file]:
                _file = file;
                _functions.Clear();
                break;
            case ["end_of_record"]:
                _file = null;
                break;
            case [("DA" or "BRDA" or "FN" or "FNDA" or "FNL" or "FNA") and string kind, string fields]:
                TakeCount(kind, fields.Split(','));
                break;
            case [not ([] or ['#', ..])]:
                throw new InputException(path, _line, $"{Wording.Quote(line)} is no line of lcov", Rewrite);
        }
    }

    private void TakeCount(string kind, string[] fields)
    {
        int leastFields = kind switch
        {
            "BRDA" => 4,
            "FNA" => 3,
            _ => 2,
        };
        if (_file is null || fields.Length < leastFields)
        {
            throw new InputException(path, _line, $"this '{kind}' is cut short, or is in no lcov record", Rewrite);
        }

        switch (kind)
        {
            case "DA":
                Add(fields[1], LineIn(fields[0]));
                break;
            case "BRDA":
                Add(fields[^1], LineIn(fields[0]), $" (branch {string.Join(',', fields[1..^1])})");
                break;
            case "FN":
                // Since lcov 2, the last line may stand before the name.
                bool hasEnd = fields.Length > 2 && fields[1].All(char.IsAsciiDigit);
                _functions[string.Join(',', fields[(hasEnd ? 2 : 1)..])] = LineIn(fields[0]);
                break;
            case "FNDA":
                string name = string.Join(',', fields[1..]);
                Add(fields[0], _functions.GetValueOrDefault(name), $" ({name})");
                break;
            case "FNL":
                _functions[fields[0]] = LineIn(fields[1]);
                break;
            case "FNA":
                Add(fields[1], _functions.GetValueOrDefault(fields[0]), $" ({string.Join(',', fields[2..])})");
                break;
        }
    }

    private void Add(string count, int line, string detail = "")
    {
        // A dash is a branch whose condition never ran.
        if (count == "-" || NumberIn(count) == 0)
        {
            return;
        }

        var place = new CodePlace(_file!, line);
        if (_test == "")
        {
            _coverage.OutsideTests.Add(place);
            return;
        }

        _coverage.Add(_coverage.Test(_test), place, detail);
    }

    private int LineIn(string text) => (int)Math.Clamp(NumberIn(text), 0, int.MaxValue);

    private double NumberIn(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : throw new InputException(path, _line, $"{Wording.Quote(text)} is not a number", Rewrite);
}
