using System.Text;
using System.Text.RegularExpressions;

namespace Winnow.Text;

/// <summary>A changed file's path, as git prints it or as it is typed on any system.</summary>
internal static partial class ChangedPath
{
    private const string CurrentFolder = "./";
    private const int Octal = 8;

    // git's escapes by a letter, and what each stands for.
    private const string EscapeLetters = "abfnrtv\"\\";
    private const string EscapedCharacters = "\a\b\f\n\r\t\v\"\\";

    /// <summary>The path as git holds it, from a line such as <c>"caf\303\251.py"</c> or <c>.\src\a.py</c>.</summary>
    public static string FromLine(string line)
    {
        if (line is not ['"', .. var quoted, '"'])
        {
            return WithSlashes(line);
        }

        return IsEscaped(quoted) ? Unescape(quoted) : WithSlashes(quoted);
    }

    /// <summary>
    /// The same from a table's cell, where git's quotes may have been taken for the table's. Escapes must then be
    /// unlike the folders of Windows, as in <c>src\tests\new.cs</c>.
    /// </summary>
    public static string FromCell(string cell)
    {
        bool lostItsQuotes = IsEscaped(cell) && UnlikeWindows().IsMatch(cell);
        return lostItsQuotes ? Unescape(cell) : FromLine(cell);
    }

    private static string WithSlashes(string path) => WithoutCurrentFolder(path.Replace('\\', '/'));

    private static string WithoutCurrentFolder(string path) =>
        path.StartsWith(CurrentFolder, StringComparison.Ordinal) ? path[CurrentFolder.Length..] : path;

    /// <summary>Whether each backslash and quote is part of one of git's escapes.</summary>
    private static bool IsEscaped(string text) => !Escape().Replace(text, "").AsSpan().ContainsAny('\\', '"');

    private static string Unescape(string text) => WithoutCurrentFolder(Escape().Replace(text, Unescape));

    private static string Unescape(Match escape)
    {
        if (escape.Groups["letter"].Value is [char letter])
        {
            return $"{EscapedCharacters[EscapeLetters.IndexOf(letter)]}";
        }

        byte[] bytes = [.. escape.Groups["byte"].Captures.Select(digits => Convert.ToByte(digits.Value, Octal))];
        return Encoding.UTF8.GetString(bytes);
    }

    /// <summary>A letter, or a run of the bytes that git writes in octal: controls, and all beyond ASCII.</summary>
    [GeneratedRegex("""\\(?<letter>[abfnrtv"\\])|(\\(?<byte>0[0-3][0-7]|177|[23][0-7][0-7]))+""")]
    private static partial Regex Escape();

    /// <summary>The first two bytes of a character beyond ASCII, an escaped quote, or folders with slashes.</summary>
    [GeneratedRegex("""\\3[0-7]{2}\\2[0-7]{2}|\\"|/""")]
    private static partial Regex UnlikeWindows();
}
