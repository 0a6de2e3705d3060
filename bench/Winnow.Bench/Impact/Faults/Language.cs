using System.Text.RegularExpressions;

namespace Winnow.Bench.Impact.Faults;

/// <summary>
/// What it takes to mutate a language. None of this goes through winnow's own reading of source, where a blind spot
/// would hide the very faults that it misses.
/// </summary>
/// <param name="Prose">Matches a comment, or a string as the group <c>string</c>.</param>
/// <param name="Condition">Matches the condition of an <c>if</c> on one line.</param>
/// <param name="Not">The operator that negates.</param>
/// <param name="Statement">Matches a call or an assignment that fills one line.</param>
/// <param name="EmptyStatement">What takes the place of one that is dropped.</param>
internal sealed record Language(Regex Prose, Regex Condition, string Not, Regex Statement, string EmptyStatement)
{
    private const string Quoted = """
        "(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*'
        """;

    private const string TripleQuoted = "\"\"\"[\\s\\S]*?\"\"\"";
    private const string SlashComment = @"//.*|/\*[\s\S]*?\*/";
    private const string Backticked = "`[^`]*`";
    private const string Verbatim = "@\\$?\"(\"\"|[^\"])*\"";

    /// <summary>Text in which each bracket is closed.</summary>
    private const string Balanced = @"(?:[^(){}\[\]\r\n]|(?<open>[({\[])|(?<-open>[)}\]]))*(?(open)(?!))";

    private const string CallOrAssignment = $@"(await )?[A-Za-z_][\w.?\[\]]*( [-+|]?= {Balanced}|\({Balanced}\))";
    private const string LineEnd = @"(?=[ \t]*\r?$)";
    private const string InBrackets = $@"(?<=\bif \(){Balanced}(?=\))";

    private static readonly Language Python = new(
        Pattern($@"#.*|(?<string>{TripleQuoted}|'''[\s\S]*?'''|{Quoted})"),
        Pattern($@"(?<=^[ \t]*(el)?if ).+(?=:{LineEnd})"),
        "not ",
        Pattern($@"(?<=(\A|[^,(\[{{\\\s]\s*\n)[ \t]*){CallOrAssignment}(?<![,\\ ]){LineEnd}"),
        "pass"
    );

    private static readonly Language CSharp = new(
        Pattern($@"{SlashComment}|^[ \t]*#.*|(?<string>{TripleQuoted}|{Verbatim}|{Quoted})"),
        Pattern(InBrackets),
        "!",
        Pattern($@"(?<=[;{{}}]\s*\n[ \t]+){CallOrAssignment};{LineEnd}"),
        "{ }"
    );

    private static readonly Language JavaScript = CSharp with
    {
        Prose = Pattern($"{SlashComment}|(?<string>{Backticked}|{Quoted})"),
        Statement = Pattern($@"(?<=[;{{}})]\s*\n[ \t]*){CallOrAssignment};?(?<![, ]){LineEnd}"),
    };

    private static readonly Language Go = JavaScript with
    {
        Condition = Pattern($@"(?<=\bif (.*; )?)[^;\n]+(?= \{{{LineEnd})"),
    };

    public static Language? Of(string path) =>
        Path.GetExtension(path) switch
        {
            ".py" => Python,
            ".cs" => CSharp,
            ".go" => Go,
            ".js" or ".jsx" or ".mjs" or ".cjs" or ".ts" or ".tsx" or ".mts" or ".cts" => JavaScript,
            _ => null,
        };

    private static Regex Pattern(string pattern) => new(pattern, RegexOptions.Multiline);
}
