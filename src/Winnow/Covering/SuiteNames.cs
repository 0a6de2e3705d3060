using System.Text.RegularExpressions;
using Winnow.Model;

namespace Winnow.Covering;

/// <summary>
/// Finds a suite's tests by the names that coverage tools give them. Those may have a row's arguments, lack the
/// package or class, or have underscores for all punctuation, as in lcov.
/// </summary>
internal sealed partial class SuiteNames(IEnumerable<TestId> suite)
{
    private readonly ILookup<string, TestId> _byKey = suite.ToLookup(test => test.HistoryKey);

    private ILookup<string, TestId> ByLooseName =>
        field ??= _byKey
            .SelectMany(tests => tests)
            .SelectMany(LooseNamesOf, (test, name) => (test, name))
            .ToLookup(pair => pair.name, pair => pair.test);

    /// <summary>The test with this name. Null if there is none, or if the name may mean several.</summary>
    /// <param name="name">What a tool calls it.</param>
    /// <param name="file">The file that holds it, if known. For Jest and Vitest that is the id.</param>
    public TestId? Find(string name, string? file = null)
    {
        if (WithId(name) is { } same)
        {
            return same;
        }

        string method = name.Split('(')[0].TrimEnd();
        if (file is null)
        {
            return WithId(method) ?? WithLooseName(method);
        }

        // A class is usually named as its file is.
        method = method.Replace($"{file}::", "", StringComparison.Ordinal);
        string inClass = $"{Path.GetFileNameWithoutExtension(file.Replace('\\', '/'))}.{method}";
        return WithId(file) ?? WithId(method) ?? WithLooseName(inClass) ?? WithLooseName(method);
    }

    private static IEnumerable<string> LooseNamesOf(TestId test)
    {
        string key = test.HistoryKey;
        HashSet<string> names = [Punctuation().Replace(test.Text, "_")];

        // The dots of a path or of parameters part no names.
        string qualified = key.Split('[', '(')[0];
        int first = Math.Max(0, qualified.LastIndexOf('/'));
        for (int dot = qualified.IndexOf('.', first); dot >= 0; dot = qualified.IndexOf('.', dot + 1))
        {
            names.Add(key[(dot + 1)..]);
        }

        return names;
    }

    [GeneratedRegex("[^A-Za-z0-9_]")]
    private static partial Regex Punctuation();

    private TestId? WithId(string id)
    {
        IEnumerable<TestId> spellings = _byKey[TestId.HistoryKeyOf(id)];
        return spellings.FirstOrDefault(test => test.Text == id) ?? spellings.FirstOrDefault();
    }

    private TestId? WithLooseName(string name) => ByLooseName[name].Take(2).ToArray() is [TestId only] ? only : null;
}
