using System.Text.RegularExpressions;

namespace Winnow.Model;

/// <summary>
/// VSTest's TRX logger writes a character such as an emoji as two escapes, where the test has the character.
/// </summary>
internal static partial class TrxIds
{
    /// <summary>The id with such characters restored. Any other id is returned as it is.</summary>
    public static string Unescaped(string id) =>
        id.Contains(@"\ud", StringComparison.Ordinal)
            ? SurrogatePair().Replace(id, pair => Regex.Unescape(pair.Value))
            : id;

    [GeneratedRegex(@"\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}")]
    private static partial Regex SurrogatePair();
}
