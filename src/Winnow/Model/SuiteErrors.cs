namespace Winnow.Model;

/// <summary>
/// An error outside any test, such as a suite that did not load, is stored as a failed attempt under an id that no
/// runner lists. It fails its cycle, and is no test: nothing can run it, and no later pass would ever clear it.
/// </summary>
internal static class SuiteErrors
{
    private const string Prefix = "(error outside tests) ";

    public static TestId IdOf(string suite) => new(Prefix + suite);

    public static bool IsOne(TestId id) => id.Text.StartsWith(Prefix, StringComparison.Ordinal);

    public static string SuiteOf(TestId id) => id.Text[Prefix.Length..];
}
