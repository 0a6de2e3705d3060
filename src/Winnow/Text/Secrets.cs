using System.Text.RegularExpressions;

namespace Winnow.Text;

/// <summary>Keeps a database's password out of messages, and out of the output of a test that prints its environment.</summary>
internal static partial class Secrets
{
    public static string Hide(string text) => text.Contains("postgres", StringComparison.OrdinalIgnoreCase)
        ? Url().Replace(text, url => Password().Replace(url.Value, "${before}***"))
        : text;

    [GeneratedRegex(@"postgres(ql)?:/\S+", RegexOptions.IgnoreCase)]
    private static partial Regex Url();

    [GeneratedRegex(@"(?<before>^\w+:/+[^:@/]*:).+(?=@)|(?<before>password=)[^&]+", RegexOptions.IgnoreCase)]
    private static partial Regex Password();
}
