using System.Text.RegularExpressions;

namespace Winnow.Runners.Maven;

/// <summary>One of Surefire's includes or excludes, such as <c>**/*Test.java</c> or <c>%regex[.*Test.*]</c>.</summary>
internal sealed partial class ClassPattern
{
    private const string RegexPrefix = "%regex[";
    private const string ClassExtension = ".class";

    private readonly Regex _paths;

    private ClassPattern(string text)
    {
        Negated = text.StartsWith('!');
        NamesMethods = text.Contains('#');
        _paths = Compile(text.TrimStart('!').Trim());
    }

    /// <summary>True for an include that excludes.</summary>
    public bool Negated { get; }

    /// <summary>True where it means only some of a class's tests.</summary>
    public bool NamesMethods { get; }

    /// <summary>Each text may hold several, with commas between.</summary>
    public static ClassPattern[] Of(params IEnumerable<string> texts)
    {
        const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        return [.. texts.SelectMany(text => text.Split(',', Tidy)).Select(text => new ClassPattern(text))];
    }

    /// <summary>
    /// A pattern for exactly these classes and those nested in them. Surefire would match a plain name in any package.
    /// </summary>
    public static string Exactly(IEnumerable<string> classNames) =>
        $@"{RegexPrefix}({string.Join('|', classNames.Select(Literal))})(\$.*)?(\.class)?]";

    public bool Matches(string className) => _paths.IsMatch(className.Replace('.', '/') + ClassExtension);

    /// <summary>The separator depends on the system, and the file's encoding on the locale.</summary>
    private static string Literal(string className) =>
        NotPlain().Replace(className, match => match.Value == "." ? @"\W" : $@"\u{(int)match.Value[0]:x4}");

    private static Regex Compile(string text)
    {
        bool isRegex = text.StartsWith(RegexPrefix, StringComparison.Ordinal) && text.EndsWith(']');
        string classPart = (isRegex ? text[RegexPrefix.Length..^1] : text).Split('#')[0];
        try
        {
            return new Regex(isRegex ? $"^({classPart})$" : FromWildcards(classPart));
        }
        catch (ArgumentException)
        {
            // Only Java understands it. Surefire still applies it, and winnow tells of classes that run unlisted.
            return new Regex("(?!)");
        }
    }

    private static string FromWildcards(string pattern)
    {
        string path = Extension().Replace(pattern.Length == 0 ? "*" : pattern, "").Replace('.', '/').TrimStart('/');
        string expression = Regex
            .Escape(path)
            .Replace(@"\*\*/", "(.+/)?")
            .Replace(@"\*\*", ".+")
            .Replace(@"\*", "[^/]*")
            .Replace(@"\?", "[^/]");
        return $@"^(.+/)?{expression}\.class$";
    }

    [GeneratedRegex(@"\.(java|class|\*)$")]
    private static partial Regex Extension();

    [GeneratedRegex("[^A-Za-z0-9_]")]
    private static partial Regex NotPlain();
}
