using System.Text.RegularExpressions;

namespace Winnow.Runners.Dotnet.Filters;

/// <summary>A filter of TUnit, such as <c>/*/Shop/(Cart|Till)*/*[Category!=Manual]</c>.</summary>
/// <param name="text">The filter.</param>
/// <param name="assembly">The simple name of the cases' assembly.</param>
internal sealed partial class TreeNodeFilter(string text, string assembly) : FilterParser<TestCase>(text, Token())
{
    /// <summary>Assembly, namespace, class and method.</summary>
    private const int Levels = 4;

    private const string AllBelow = "**";

    private bool _reachesAllBelow;

    protected override string[] Not => ["!"];

    protected override Predicate<TestCase> ParseAll()
    {
        var levels = new List<Predicate<TestCase>>();
        while (Take("/") is not null && !AtEnd)
        {
            levels.Add(ParseAlternatives(() => ParseName(levels.Count)));
        }

        bool reachesMethods = levels.Count >= Levels || _reachesAllBelow;
        return test => reachesMethods && levels.Take(Levels).All(level => level(test));
    }

    /// <summary>A condition on a property, in square brackets.</summary>
    protected override Predicate<TestCase> ParseCondition()
    {
        Regex key = Pattern(Next());
        bool negated = Expect("=", "!=") == "!=";
        Regex value = Pattern(Next());
        return test =>
            PropertiesOf(test).Any(trait => key.IsMatch(trait.Name) && value.IsMatch(trait.Value)) != negated;
    }

    private static IEnumerable<Trait> PropertiesOf(TestCase test) =>
        test.Traits.Concat(test.Categories.Select(category => new Trait("Category", category)));

    private static Regex Pattern(string word)
    {
        string pattern = Character()
            .Replace(word, match => match.Value == "*" ? ".*" : Regex.Escape(match.Value[^1..]));
        return new Regex($"^{pattern}$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant);
    }

    [GeneratedRegex(@"!=|(?<=\()!|[()\[\]&|=]|(?<=\[[^\]]*)(\\.|!(?!=)|[^()\[\]&|=!])+|/|(\\.|!(?!=)|[^()\[\]&|=!/])+")]
    private static partial Regex Token();

    [GeneratedRegex(@"\\?.")]
    private static partial Regex Character();

    private Predicate<TestCase> ParseName(int level)
    {
        string word = Next();
        _reachesAllBelow = word == AllBelow;
        Regex name = Pattern(word);
        if (Take("[") is null)
        {
            return test => name.IsMatch(PathOf(test)[level]);
        }

        Predicate<TestCase> properties = ParseAlternatives(ParseCondition);
        Expect("]");
        return test => name.IsMatch(PathOf(test)[level]) && properties(test);
    }

    private string[] PathOf(TestCase test) =>
        [assembly, test.Namespace, test.Class[(test.Class.LastIndexOf('.') + 1)..], test.Method ?? ""];
}
