using System.Text.RegularExpressions;

namespace Winnow.Runners.Dotnet.Filters;

/// <summary>A filter in NUnit's test selection language, such as <c>cat != Manual and class =~ /Cart/</c>.</summary>
/// <param name="text">The filter.</param>
/// <param name="valuesOf">The values that a case has for a keyword or property.</param>
internal sealed partial class NUnitWhere(string text, Func<TestCase, string, IEnumerable<string>> valuesOf)
    : FilterParser<TestCase>(text, Token())
{
    protected override string[] And => ["&", "&&", "and", "AND"];

    protected override string[] Or => ["|", "||", "or", "OR"];

    protected override string[] Not => ["!", "not", "NOT"];

    protected override Predicate<TestCase> ParseCondition()
    {
        string key = Unquote(Next());
        if (key is "id" or "partition")
        {
            throw new FormatException($"a listing does not give '{key}'");
        }

        string relation = Expect("==", "=", "!=", "=~", "!~");
        string wanted = Unquote(Next());
        bool negated = relation.StartsWith('!');
        Func<string, bool> matches = relation.EndsWith('~') ? new Regex(wanted).IsMatch : wanted.Equals;
        return test => valuesOf(test, key).Any(matches) != negated;
    }

    private static string Unquote(string word) =>
        word is ['"' or '\'' or '/', .. string inner, _] ? Escape().Replace(inner, "$1") : word;

    [GeneratedRegex("""(?<quote>["'/])(\\.|(?!\k<quote>).)*\k<quote>|==|=~|!=|!~|&&|\|\||[()=!&|]|[^\s()=!&|]+""")]
    private static partial Regex Token();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}
