using System.Globalization;
using System.Text.RegularExpressions;

namespace Winnow.Bench.Impact.Faults;

/// <summary>A small change at one place in a source file.</summary>
/// <param name="Sort">What it changes, such as "operator".</param>
/// <param name="File">The file's path in the checkout.</param>
/// <param name="Start">The index of the text that goes.</param>
/// <param name="Length">The length of that.</param>
/// <param name="Text">What comes in its place.</param>
internal sealed partial record Mutation(string Sort, string File, int Start, int Length, string Text)
{
    /// <summary>Fills a string in the text that the patterns see.</summary>
    private const char Filler = '\u0001';

    private static readonly (string, string)[] OppositePairs =
    [
        ("==", "!="),
        ("===", "!=="),
        ("<", ">="),
        (">", "<="),
        ("+", "-"),
        ("+=", "-="),
        ("*", "/"),
        ("&&", "||"),
        ("and", "or"),
        ("true", "false"),
        ("True", "False"),
    ];

    private static readonly Dictionary<string, string> Opposites = OppositePairs
        .SelectMany(pair => new[] { pair, (pair.Item2, pair.Item1) })
        .ToDictionary();

    /// <summary>All that can be made in a file, in a fixed order.</summary>
    public static IEnumerable<Mutation> In(string file, string text)
    {
        Language language = Language.Of(file)!;
        string code = language.Prose.Replace(text, prose => new string(MaskOf(prose), prose.Length));
        code = Import().Replace(code, import => new string(' ', import.Length));

        IEnumerable<Mutation> Each(string sort, Regex pattern, Func<string, string> change) =>
            pattern
                .Matches(code)
                .Select(found => (found.Index, Old: text.Substring(found.Index, found.Length)))
                .Select(site => (site.Index, site.Old, New: change(site.Old)))
                .Where(site => site.New != site.Old)
                .Select(site => new Mutation(sort, file, site.Index, site.Old.Length, site.New));

        return
        [
            .. Each("operator", Operator(), old => Opposites[old]),
            .. Each("condition", language.Condition, old => $"{language.Not}({old})"),
            .. Each("constant", Constant(), OtherConstant),
            .. Each("string", FilledString(), OtherString),
            .. Each("statement", language.Statement, _ => language.EmptyStatement),
        ];
    }

    public string ApplyTo(string text) => text[..Start] + Text + text[(Start + Length)..];

    public int LineIn(string text) => text.AsSpan(..Start).Count('\n') + 1;

    private static char MaskOf(Match prose) => prose.Groups["string"].Success ? Filler : ' ';

    private static string OtherConstant(string constant) =>
        Opposites.GetValueOrDefault(constant) ?? $"{long.Parse(constant, CultureInfo.InvariantCulture) + 1}";

    /// <summary>Leaves a string in triple quotes, which mostly documents. One character stays one character.</summary>
    private static string OtherString(string literal) =>
        literal switch
        {
            ['"', '"', '"', ..] or ['\'', '\'', '\'', ..] => literal,
            ['\'', _, '\''] or ['\'', '\\', _, '\''] => "'X'",
            _ => literal.Insert(literal.Length - 1, "X"),
        };

    /// <summary>With a space on each side, which tells a comparison from the brackets of a generic type.</summary>
    [GeneratedRegex(@"(?<=\s)([=!]==?|[<>+-]=?|[*/]|&&|\|\||and|or)(?= )")]
    private static partial Regex Operator();

    [GeneratedRegex(@"(?<![\w.])(0|[1-9][0-9]{0,8}|[Tt]rue|[Ff]alse)(?![\w.])")]
    private static partial Regex Constant();

    [GeneratedRegex(@"\u0001{2,}")]
    private static partial Regex FilledString();

    /// <summary>A changed import only stops the project from loading.</summary>
    [GeneratedRegex(@"^import \([^)]*\)|^[ \t]*(import|from) .*|\b(from |require\()\u0001+", RegexOptions.Multiline)]
    private static partial Regex Import();
}
