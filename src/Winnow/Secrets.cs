using System.Text.RegularExpressions;

namespace Winnow;

/// <summary>
/// Keeps a database's password out of messages, and out of the output of a test that prints its environment.
/// </summary>
internal static partial class Secrets
{
    private const string Mask = "***";

    /// <summary>A password with fewer characters is not remembered, because it would mask ordinary words.</summary>
    private const int ShortestPassword = 4;

    /// <summary>The longest come first, so that a password that holds another is hidden whole.</summary>
    private static string[] _known = [];

    /// <summary>Adds passwords that tests could come upon.</summary>
    public static void Remember(params string?[] passwords)
    {
        IEnumerable<string> added = passwords.OfType<string>().Where(password => password.Length >= ShortestPassword);
        _known = [.. _known.Union(added).OrderByDescending(password => password.Length)];
    }

    /// <summary>
    /// Like <see cref="Hide"/>, but also hides the passwords in use wherever they stand, as in a shortened URL or a
    /// dump of the environment.
    /// </summary>
    public static string HideInOutput(string output)
    {
        foreach (string password in _known)
        {
            output = output.Replace(password, Mask, StringComparison.Ordinal);
        }

        return Hide(output);
    }

    /// <summary>Hides the password in each PostgreSQL URL.</summary>
    public static string Hide(string text)
    {
        if (!text.Contains("postgres", StringComparison.OrdinalIgnoreCase))
        {
            return text;
        }

        return Url().Replace(text, url => Password().Replace(url.Value, "${before}" + Mask));
    }

    [GeneratedRegex(@"postgres(ql)?:/\S+", RegexOptions.IgnoreCase)]
    private static partial Regex Url();

    // A password stands between "user:" and the last "@", or after "password=".
    [GeneratedRegex(@"(?<before>^\w+:/+[^:@/]*:).+(?=@)|(?<before>password=)[^&]+", RegexOptions.IgnoreCase)]
    private static partial Regex Password();
}
