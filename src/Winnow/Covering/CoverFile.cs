using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Covering;

/// <summary>Which tests cover which items, from a CSV of pairs, a CSV matrix, <c>test: items</c> lines or an OR-Library file.</summary>
internal sealed partial class CoverFile
{
    private static readonly Column Test = new(true, "test", "testname", "testid", "testcase", "set", "name", "id");
    private static readonly Column Item = new(
        false,
        "item",
        "items",
        "requirement",
        "requirements",
        "line",
        "fault",
        "covers"
    );
    private static readonly Column Cost = new(false, "cost", "duration", "durations", "seconds", "weight");

    private readonly OrderedDictionary<string, (HashSet<int> Items, double? Cost)> _tests = [];
    private readonly OrderedDictionary<string, int> _itemLines = [];

    private CoverFile(string path) => Path = path;

    public string Path { get; }

    public IReadOnlyList<string> Tests => _tests.Keys;

    public int ItemCount => _itemLines.Count;

    public static CoverFile Read(string path, Action<string> warn)
    {
        var file = new CoverFile(path);
        string text = TextFile.ReadAll(path, warn, Test);
        string[] lines = text.Split(["\r\n", "\n", "\r"], StringSplitOptions.None);
        string first = Array.Find(lines, line => line.Trim() is not ("" or ['#', ..])) ?? "";
        if (TwoNumbers().IsMatch(first))
        {
            file.ReadOrLibrary(lines);
        }
        else if (
            first.Contains(':')
            && System.IO.Path.GetExtension(path).ToLowerInvariant() is not (".csv" or ".tsv" or ".xlsx" or ".xls")
        )
        {
            file.ReadLines(lines);
        }
        else
        {
            file.ReadTable(text);
        }

        return file.ItemCount > 0
            ? file
            : throw new InputException(path, 1, "there is nothing to cover", "list the items that each test covers");
    }

    /// <summary>The file's own cost for a test, if it gives one.</summary>
    public double? CostOf(string test) => _tests[test].Cost;

    /// <summary>The problem over the tests that have a cost, which is counted in millionths or a multiple of them.</summary>
    public (CoverProblem Problem, string[] Tests, double Unit) Pose(Func<string, double?> costOf)
    {
        (string Name, long Cost)[] tests =
        [
            .. _tests
                .Keys.Select(test => (test, Cost: costOf(test)))
                .Where(test => test.Cost is not null)
                .Select(test => (test.test, (long)Math.Round(test.Cost!.Value * 1e6))),
        ];
        long unit = Math.Max(
            1,
            tests.Aggregate(0L, (common, test) =>
                (long)System.Numerics.BigInteger.GreatestCommonDivisor(common, test.Cost)
            )
        );
        var problem = new CoverProblem(
            Array.ConvertAll(tests, test => test.Cost / unit),
            Array.ConvertAll(tests, test => _tests[test.Name].Items.ToArray()),
            ItemCount
        );
        KeyValuePair<string, int>[] bare = [.. _itemLines.Where((_, item) => problem.Holders[item].Length == 0)];
        return bare.Length == 0
            ? (problem, Array.ConvertAll(tests, test => test.Name), unit / 1e6)
            : throw new InputException(
                Path,
                bare[0].Value,
                $"no test that can run covers {Wording.Some([.. bare.Select(item => item.Key)])}",
                "add a test, or remove the item"
            );
    }

    [GeneratedRegex(@"^\s*[0-9]+\s+[0-9]+\s*$")]
    private static partial Regex TwoNumbers();

    // Ids may hold "::", and items a colon, so the id ends at a colon before a space, or else at the first lone one.
    [GeneratedRegex(@"^(?<test>.*?):(\s|$)|^(?<test>.*?)(?<!:):(?!:)")]
    private static partial Regex Label();

    private void Add(string test, IEnumerable<string> items, double? cost, int line)
    {
        (HashSet<int> known, double? earlier) = _tests.GetValueOrDefault(test, ([], null));
        if (cost is < 0 or > 1e9 || (earlier is not null && cost is not null && earlier != cost))
        {
            throw new InputException(
                Path,
                line,
                $"{Wording.Quote(test)} cannot cost {cost}",
                "give each test one cost, from 0 to a billion"
            );
        }

        _tests[test] = (known, cost ?? earlier);
        foreach (string item in items)
        {
            _itemLines.TryAdd(item, line, out int index);
            known.Add(index);
        }
    }

    private void ReadLines(string[] lines)
    {
        foreach (
            (int index, string line) in lines
                .Select(line => line.Trim())
                .Index()
                .Where(line => line.Item is not ("" or ['#', ..]))
        )
        {
            Match label = Label().Match(line);
            string test = label.Groups["test"].Value.Trim() is { Length: > 0 } name
                ? name
                : throw new InputException(Path, index + 1, "the line names no test", "write it as test: item item");
            Add(
                test,
                line[label.Length..].Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries),
                null,
                index + 1
            );
        }
    }

    private void ReadTable(string text)
    {
        using Table table = Table.Open(Path, new StringReader(text), [Test, Item, Cost]);
        Column[] matrix = table.Heading(Item) is null ? table.OtherColumns() : [];
        Array.ForEach(matrix, column => _itemLines.TryAdd(column.Names[0], table.Line));
        bool Ticked(Column column) =>
            table.Cell(column).Trim().ToString().ToLowerInvariant() switch
            {
                "1" or "1.0" or "x" or "y" or "yes" or "true" => true,
                "" or "0" or "0.0" or "-" or "n" or "no" or "false" => false,
                var other => throw table.Error(
                    $"{Wording.Quote(other)} under {Wording.Quote(column.Names[0])} is neither yes nor no",
                    "write 1 or 0, or name the column 'item' for a list of pairs"
                ),
            };
        while (table.Next())
        {
            double? cost =
                table.Heading(Cost) is "cost" or "weight" && table.Unit(Cost) is null
                    ? table.Number(Cost)
                    : table.Seconds(Cost);
            Add(
                table.RequiredText(Test),
                table.Heading(Item) is null ? matrix.Where(Ticked).Select(column => column.Names[0])
                    : table.Text(Item) is { } item ? [item]
                    : [],
                cost,
                table.Line
            );
        }

        if (
            table.Heading(Cost) is not null
            && _tests.FirstOrDefault(test => test.Value.Cost is null).Key is { } unpriced
        )
        {
            throw new InputException(Path, $"{Wording.Quote(unpriced)} has no cost", "give every test one, or none");
        }
    }

    private void ReadOrLibrary(string[] lines)
    {
        using IEnumerator<(string Text, int Line)> words = lines
            .SelectMany(
                (line, index) =>
                    line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(word => (word, index + 1))
            )
            .GetEnumerator();
        int Next(int least, int most) =>
            !words.MoveNext()
                ? throw new InputException(
                    Path,
                    lines.Length,
                    "the file ends early",
                    "check its counts of rows and columns"
                )
            : int.TryParse(words.Current.Text, CultureInfo.InvariantCulture, out int number)
            && number >= least
            && number <= most
                ? number
            : throw new InputException(
                Path,
                words.Current.Line,
                $"{Wording.Quote(words.Current.Text)} is out of place",
                $"give a whole number from {least} to {most}"
            );
        (int rows, int columns) = (Next(0, int.MaxValue), Next(0, int.MaxValue));
        for (int column = 1; column <= columns; column++)
        {
            _tests.Add($"{column}", ([], Next(0, 1_000_000_000)));
        }

        for (int row = 0; row < rows; row++)
        {
            int count = Next(0, columns);
            _itemLines.Add($"row {row + 1}", words.Current.Line);
            for (; count > 0; count--)
            {
                _tests.GetAt(Next(1, columns) - 1).Value.Items.Add(row);
            }
        }

        if (words.MoveNext())
        {
            throw new InputException(
                Path,
                words.Current.Line,
                "the file goes on after its last row",
                "check its counts of rows and columns"
            );
        }
    }
}
