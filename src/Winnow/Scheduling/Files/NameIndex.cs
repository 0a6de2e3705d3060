using Winnow.Text;

namespace Winnow.Scheduling.Files;

/// <summary>Numbers a problem's tests, agents or resources from 0, and turns lists of their names into sets.</summary>
/// <param name="path">The file, for errors.</param>
/// <param name="kind">What the names stand for, as errors call it.</param>
internal sealed class NameIndex(string path, string kind)
{
    /// <summary>Among more names than this, no near one is suggested for a name that is unknown.</summary>
    private const int MostNamesSuggested = 5000;

    private readonly Dictionary<string, int> _numbers = [];
    private readonly Dictionary<string, int[]> _sets = [];

    /// <summary>Gives a name the next number.</summary>
    public void Add(int line, string name)
    {
        if (!_numbers.TryAdd(name, _numbers.Count))
        {
            throw new InputException(
                path,
                line,
                $"a second {kind} is named {Wording.Quote(name)}",
                "give each its own name"
            );
        }
    }

    /// <summary>The numbers of the names that a test lists, ascending. Equal lists get the same array.</summary>
    public int[] SetOf(TestEntry test, string[] names)
    {
        if (names.Length == 0)
        {
            return [];
        }

        string key = string.Join('\0', names);
        if (!_sets.TryGetValue(key, out int[]? set))
        {
            set = [.. names.Select(name => NumberOf(test, name)).Distinct().Order()];
            _sets[key] = set;
        }

        return set;
    }

    private int NumberOf(TestEntry test, string name)
    {
        if (_numbers.TryGetValue(name, out int number))
        {
            return number;
        }

        bool suggests = _numbers.Count is > 0 and <= MostNamesSuggested;
        throw new InputException(
            path,
            test.Line,
            $"{Wording.Quote(test.Id)} names the unknown {kind} {Wording.Quote(name)}",
            suggests ? Wording.Suggest(name, _numbers.Keys) : "declare it"
        );
    }
}
