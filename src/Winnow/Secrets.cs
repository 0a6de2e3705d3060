using System.Text.RegularExpressions;

namespace Winnow;

/// <summary>Keeps a database's password out of messages, and out of the output of a test that prints its environment.</summary>
internal static partial class Secrets
{
    private static string[] _known = [];

    /// <summary>Adds passwords that tests could come upon. A very short one would mask ordinary words.</summary>
    public static void Remember(params string?[] passwords) =>
        _known = [
            .. _known
                .Union(passwords.OfType<string>().Where(password => password.Length >= 4))
                .OrderByDescending(password => password.Length),
        ];

    /// <summary>Also hides the passwords in use wherever they stand, as in a shortened URL or a dump of the environment.</summary>
    public static string HideInOutput(string output) =>
        Hide(_known.Aggregate(output, (text, password) => text.Replace(password, "***", StringComparison.Ordinal)));

    public static string Hide(string text) =>
        text.Contains("postgres", StringComparison.OrdinalIgnoreCase)
            ? Url().Replace(text, url => Password().Replace(url.Value, "${before}***"))
            : text;

    [GeneratedRegex(@"postgres(ql)?:/\S+", RegexOptions.IgnoreCase)]
    private static partial Regex Url();

    [GeneratedRegex(@"(?<before>^\w+:/+[^:@/]*:).+(?=@)|(?<before>password=)[^&]+", RegexOptions.IgnoreCase)]
    private static partial Regex Password();
}
