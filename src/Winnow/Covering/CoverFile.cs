using System.Numerics;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Covering;

/// <summary>Which tests cover which items.</summary>
/// <param name="path">The file or store that says so, for messages.</param>
internal sealed class CoverFile(string path)
{
    /// <summary>The most that a file may give as a test's cost.</summary>
    public const int MostCost = 1_000_000_000;

    /// <summary>The solver takes whole costs, so they are rounded to millionths.</summary>
    private const double MillionthsPerUnit = 1e6;

    private readonly OrderedDictionary<string, CoveringTest> _tests = [];

    /// <summary>Each item, with the line that first names it. An item's number is its place here.</summary>
    private readonly OrderedDictionary<string, int> _itemLines = [];

    public string Path => path;

    public IReadOnlyList<string> Tests => _tests.Keys;

    public IReadOnlyList<string> Items => _itemLines.Keys;

    public int ItemCount => _itemLines.Count;

    /// <summary>Whether it may hold tests that have gone, whose items then need no cover.</summary>
    public bool OutlivesTests { get; init; }

    public CoveringTest this[string test] => _tests[test];

    /// <summary>Adds what a CSV of pairs, a CSV matrix, <c>test: items</c> lines or an OR-Library file says.</summary>
    public void ReadMatrix(string text)
    {
        string[] lines = text.Split(["\r\n", "\n", "\r"], StringSplitOptions.None);
        string firstLine = Array.Find(lines, line => !CoverLines.IsBlankOrComment(line)) ?? "";
        if (OrLibraryReader.IsHeader(firstLine))
        {
            new OrLibraryReader(this, lines).Read();
        }
        else if (firstLine.Contains(':') && !HasTableExtension(path))
        {
            CoverLines.Read(this, lines);
        }
        else
        {
            CoverTable.Read(this, text);
        }

        if (ItemCount == 0)
        {
            throw new InputException(
                path,
                line: 1,
                "there is nothing to cover",
                "list the items that each test covers"
            );
        }
    }

    /// <summary>The same items, covered by those of a suite's tests that it names, under their ids.</summary>
    public CoverFile Among(IEnumerable<TestId> suite)
    {
        var names = new SuiteNames(suite);
        var among = new CoverFile(path);
        int[] numbers = [.. _itemLines.Select(item => OutlivesTests ? -1 : among.AddItem(item.Key, item.Value))];
        foreach ((string name, CoveringTest test) in _tests)
        {
            if (names.Find(name, test.File) is { } id)
            {
                among.AddTest(id.Text, cost: null, line: 0).Items.UnionWith(test.Items.Select(Renumber));
            }
        }

        if (among.ItemCount == 0)
        {
            throw new InputException(path, "none of its tests is in the suite", "map the tests again");
        }

        return among;

        int Renumber(int item)
        {
            if (numbers[item] < 0)
            {
                numbers[item] = among.AddItem(Items[item], line: 0);
            }

            return numbers[item];
        }
    }

    /// <summary>The file's own cost for a test, if it gives one.</summary>
    public double? CostOf(string test) => _tests[test].Cost;

    /// <summary>
    /// The problem over the tests that have a cost, those tests in the order of its sets, and the unit in which it
    /// counts cost: a millionth or a multiple of it.
    /// </summary>
    public (CoverProblem Problem, string[] Tests, double Unit) Pose(Func<string, double?> costOf)
    {
        var names = new List<string>();
        var millionths = new List<long>();
        foreach (string name in _tests.Keys)
        {
            if (costOf(name) is { } cost)
            {
                names.Add(name);
                millionths.Add((long)Math.Round(cost * MillionthsPerUnit));
            }
        }

        long unit = Math.Max(1, GreatestCommonDivisor(millionths));
        long[] costs = [.. millionths.Select(cost => cost / unit)];
        int[][] sets = [.. names.Select(name => _tests[name].Items.ToArray())];
        var problem = new CoverProblem(costs, sets, ItemCount);
        RequireHolders(problem);
        return (problem, [.. names], unit / MillionthsPerUnit);
    }

    /// <summary>For the readers: the test with this name, which is added if it is new.</summary>
    public CoveringTest AddTest(string name, double? cost, int line)
    {
        Limits.RequireIdLength(name, Path, line);
        if (!_tests.TryGetValue(name, out CoveringTest? test))
        {
            test = new CoveringTest();
            _tests.Add(name, test);
        }

        if (cost is null)
        {
            return test;
        }

        bool contradicts = test.Cost is not null && test.Cost != cost;
        if (cost is < 0 or > MostCost || contradicts)
        {
            string cause = $"{Wording.Quote(name)} cannot cost {cost}";
            throw new InputException(Path, line, cause, "give each test one cost, from 0 to a billion");
        }

        test.Cost = cost;
        return test;
    }

    /// <summary>For the readers: the number of the item with this name, which is added if it is new.</summary>
    public int AddItem(string name, int line)
    {
        _itemLines.TryAdd(name, line, out int item);
        return item;
    }

    private static bool HasTableExtension(string path)
    {
        string extension = System.IO.Path.GetExtension(path).ToLowerInvariant();
        return extension is ".csv" or ".tsv" or ".xlsx" or ".xls";
    }

    private static long GreatestCommonDivisor(List<long> numbers)
    {
        long divisor = 0;
        foreach (long number in numbers)
        {
            divisor = (long)BigInteger.GreatestCommonDivisor(divisor, number);
        }

        return divisor;
    }

    private void RequireHolders(CoverProblem problem)
    {
        string[] uncovered = [.. _itemLines.Keys.Where((_, item) => problem.Holders[item].Length == 0)];
        if (uncovered.Length > 0)
        {
            int line = _itemLines[uncovered[0]];
            string cause = $"no test that can run covers {Wording.Some(uncovered)}";
            throw new InputException(Path, line, cause, "add a test, or remove the item");
        }
    }
}
