namespace Winnow.Impact.Words;

/// <summary>
/// The cases of one function tend to fail together, and less so the tests of one file. One failure is enough to catch a
/// regression, so each further test of a family is worth less than the one before.
/// </summary>
/// <param name="count">How many tests there are. A test is its index.</param>
internal sealed class Kinship(int count)
{
    // The nth likeliest of a family is worth 1 / n to these powers.
    private const double ExponentInFunction = 1;
    private const double ExponentInFile = 0.5;

    private readonly object?[] _functions = new object?[count];
    private readonly object?[] _files = new object?[count];

    /// <summary>Says that these tests have one source. Several threads may call it for different tests.</summary>
    public void Join(TestSource source, IEnumerable<int> tests)
    {
        // The source itself would keep its file's text in memory.
        object function = new();
        foreach (int test in tests)
        {
            _functions[test] = function;
            _files[test] = source.File.Path;
        }
    }

    /// <summary>Lowers the priorities of all but the first of each family.</summary>
    public void Discount(double[] priorities)
    {
        Discount(priorities, _functions, ExponentInFunction);
        Discount(priorities, _files, ExponentInFile);
    }

    private static void Discount(double[] priorities, object?[] families, double exponent)
    {
        var members = new Dictionary<object, int>();
        int[] likeliestFirst = [.. Enumerable.Range(0, priorities.Length).OrderByDescending(test => priorities[test])];
        foreach (int test in likeliestFirst)
        {
            if (families[test] is { } family)
            {
                members[family] = members.GetValueOrDefault(family) + 1;
                priorities[test] /= Math.Pow(members[family], exponent);
            }
        }
    }
}
