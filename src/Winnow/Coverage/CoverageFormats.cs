using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Coverage;

/// <summary>Knows the formats that cannot say what each test covers, so that they are refused by name.</summary>
internal static partial class CoverageFormats
{
    /// <summary>How many characters are searched for the marks of a format.</summary>
    private const int HeadLength = 4096;

    private const string Others = "give coverage.py's contexts, lcov with test names or Stryker's JSON report";
    private const string MapOrOthers = $"use the map that 'winnow run --map' stores, or {Others}";
    private const string ForGcc = "capture each test with 'lcov --capture --test-name NAME', and join the files";

    private static readonly Format[] Texts =
    [
        new("a Go coverage profile", @"\Amode: (set|count|atomic)\s*(\n\S.*\.go:\d|\z)", MapOrOthers),
        new("gcov's text", @"\A-:\s*0:Source:", ForGcc),
        new("JaCoCo CSV", @"\AGROUP.PACKAGE.CLASS.INSTRUCTION_MISSED", Others),
        new("data of coverage.py 4", @"\A!coverage\.py:", CoveragePyContexts.Remedy),
        new("coverage.py's text report", @"\AName +Stmts +Miss", CoveragePyContexts.Remedy),
    ];

    /// <summary>Clover, Cobertura and Sonar all have the root <c>coverage</c>, so the order matters.</summary>
    private static readonly Format[] Markup =
    [
        new("an HTML page", @"(?i)<(!doctype )?html\b", Others),
        new("Clover XML", @"<coverage\b[^>]*\b(clover|generated)=", MapOrOthers),
        new("Cobertura XML", @"<coverage\b[^>]*\bline-rate=", MapOrOthers),
        new("JaCoCo XML", @"JACOCO|<report\b[^>]*>\s*<(sessioninfo|package|group)\b", Others),
        new("OpenCover XML", @"<CoverageSession\b", MapOrOthers),
        new("Visual Studio's coverage XML", @"<CoverageDSPriv\b|<results>\s*<modules>", MapOrOthers),
        new("a JUnit report", @"<testsuites?\b", MapOrOthers),
        new("XML", "", MapOrOthers),
    ];

    public static InputException Refusal(string path, string format, string remedy) =>
        new(path, $"this is {format}, which has no coverage for each test", remedy);

    /// <summary>A test's name in a matrix may start with a bracket too.</summary>
    public static bool IsJson(string text) => JsonStart().IsMatch(text);

    /// <summary>Throws if a text is XML, or in any other such format but JSON.</summary>
    public static void RefuseKnownText(string path, string text)
    {
        string head = text[..Math.Min(text.Length, HeadLength)].TrimStart();
        Format[] formats = MarkupStart().IsMatch(head) ? Markup : Texts;
        if (Array.Find(formats, format => Regex.IsMatch(head, format.Pattern)) is { } found)
        {
            throw Refusal(path, found.Name, found.Remedy);
        }
    }

    /// <summary>The refusal of JSON that is neither coverage.py's nor a mutation report.</summary>
    public static InputException RefusalOfJson(string path, JsonInput root)
    {
        if (NameOfJson(root) is not { } name)
        {
            return new InputException(path, "this is JSON of a kind that gives no coverage for each test", MapOrOthers);
        }

        return Refusal(path, name, name.StartsWith("gcov", StringComparison.Ordinal) ? ForGcc : MapOrOthers);
    }

    private static string? NameOfJson(JsonInput root)
    {
        if (!root.IsObject)
        {
            return null;
        }

        return root.Fields.Keys.Select(NameByField).OfType<string>().FirstOrDefault()
            ?? root.Fields.Values.Where(value => value.IsObject).Select(NameByEntry).OfType<string>().FirstOrDefault();
    }

    private static string? NameByField(string name) =>
        name switch
        {
            "gcovr/format_version" or "gcovr/summary_format_version" => "gcovr JSON",
            "gcc_version" => "gcov JSON",
            "testResults" => "the JSON report of Jest or Vitest",
            _ when name.EndsWith(".dll", StringComparison.Ordinal) => "Coverlet JSON",
            _ => null,
        };

    private static string? NameByEntry(JsonInput entry) =>
        (entry["statementMap"] ?? entry["statements"]) is null ? null : "Istanbul JSON";

    [GeneratedRegex("""\A\s*(\{\s*["}]|\[\s*([{\["]|\]\s*\z|[\d.]+\s*,))""")]
    private static partial Regex JsonStart();

    [GeneratedRegex(@"\A<(\?xml|!|[A-Za-z][\w:.-]*(\s+[\w:-]+\s*=|\s*/?>\s*(<|\z)))")]
    private static partial Regex MarkupStart();

    private sealed record Format(string Name, string Pattern, string Remedy);
}
