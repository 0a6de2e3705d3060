using System.Text.RegularExpressions;

namespace Winnow.Runners.Node;

/// <summary>Does at each run what the shell would do to a word of an npm script.</summary>
internal static partial class ShellExpansion
{
    /// <summary>Fills in <c>$NAME</c>, <c>${NAME}</c> and <c>${NAME:-default}</c>. <c>$$</c> is a dollar.</summary>
    public static string Variables(string text) => Variable().Replace(text, ValueOf);

    /// <summary>The paths that a pattern matches, or the word itself where it matches none.</summary>
    public static IEnumerable<string> Words(string word, string folder)
    {
        string filled = Variables(word);
        if (!IsPattern(filled))
        {
            return filled.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        }

        IEnumerable<string> paths = [""];
        foreach (string part in filled.Split('/'))
        {
            paths = [.. paths.SelectMany(above => Matches(folder, above, part))];
        }

        return paths
            .Select(path => path[..^1])
            .Where(path => Path.Exists(Path.Combine(folder, path)))
            .DefaultIfEmpty(filled);
    }

    public static bool IsPattern(ReadOnlySpan<char> text) => text.ContainsAny('*', '?');

    /// <summary>Whether <see cref="Variables"/> can fill in all that the text asks for.</summary>
    public static bool IsUnderstood(string text) => !Variable().Replace(text, "").AsSpan().ContainsAny('$', '`');

    /// <summary>Paths here end in a slash.</summary>
    private static IEnumerable<string> Matches(string folder, string above, string part)
    {
        string parent = Path.Combine(folder, above);
        if (!IsPattern(part))
        {
            return [$"{above}{part}/"];
        }

        if (!Directory.Exists(parent))
        {
            return [];
        }

        IEnumerable<string> names = Directory
            .EnumerateFileSystemEntries(parent, part, new EnumerationOptions())
            .Select(path => Path.GetFileName(path));
        return names.Order(StringComparer.Ordinal).Select(name => $"{above}{name}/");
    }

    private static string ValueOf(Match variable)
    {
        if (!variable.Groups["name"].Success)
        {
            return "$";
        }

        string? value = Environment.GetEnvironmentVariable(variable.Groups["name"].Value);
        return string.IsNullOrEmpty(value) ? variable.Groups["default"].Value : value;
    }

    [GeneratedRegex(@"\$(\$|(?<name>[A-Za-z_]\w*)|\{(?<name>[A-Za-z_]\w*)(:?[-=](?<default>[^}$]*))?\})")]
    private static partial Regex Variable();
}
