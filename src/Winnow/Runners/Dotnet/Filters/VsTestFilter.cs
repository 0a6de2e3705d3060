using System.Text.RegularExpressions;

namespace Winnow.Runners.Dotnet.Filters;

/// <summary>A filter such as <c>TestCategory!=Manual&amp;FullyQualifiedName~Cart</c>.</summary>
/// <param name="text">The filter.</param>
/// <param name="valuesOf">The values that a case has for a property.</param>
/// <param name="comparison">How the adapter compares them.</param>
internal sealed partial class VsTestFilter(
    string text,
    Func<TestCase, string, IEnumerable<string>> valuesOf,
    StringComparison comparison
) : FilterParser<TestCase>(text, Token())
{
    public const string FullName = "FullyQualifiedName";

    protected override Predicate<TestCase> ParseCondition()
    {
        string first = Unescape(Next());
        if (Take("=", "!=", "~", "!~") is not { } relation)
        {
            return test => valuesOf(test, FullName).Any(name => name.Contains(first, comparison));
        }

        string wanted = Unescape(Next());
        bool negated = relation.StartsWith('!');
        Func<string, bool> matches = relation.EndsWith('~')
            ? value => value.Contains(wanted, comparison)
            : value => value.Equals(wanted, comparison);
        return test => valuesOf(test, first).Any(matches) != negated;
    }

    private static string Unescape(string word) => Escape().Replace(word, "$1");

    [GeneratedRegex(@"!=|!~|[()&|=~]|(\\.|!(?![=~])|[^()&|=~!])+")]
    private static partial Regex Token();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}
