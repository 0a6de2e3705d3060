using System.Text.RegularExpressions;

namespace Winnow.Text;

/// <summary>
/// Refuses a second spelling of a name, such as <c>Flow meter</c> beside <c>flow-meter</c>. Taken for two things, one
/// instrument would be used twice at once; taken for one, two might be merged.
/// </summary>
/// <param name="kind">What the names stand for, as errors call it.</param>
internal sealed partial class Spellings(string kind)
{
    /// <summary>How far the full-width forms of East Asian keyboards lie from their ASCII characters.</summary>
    private const int FullWidthOffset = '\uff01' - '!';

    private readonly Dictionary<string, string> _firstByKey = [];

    /// <summary>The keys in which an accent is a character of its own, as macOS may write it.</summary>
    private readonly List<string> _keysWithLooseAccents = [];

    public void Add(string name, Place place)
    {
        string key = KeyOf(Limits.RequireIdLength(name, place.File, place.Line));
        string? first = _firstByKey.GetValueOrDefault(key) ?? WithOtherAccents(key);
        if (first is not null && first != name)
        {
            throw place.Error(
                $"{Wording.Quote(name)} looks like another spelling of the {kind} {Wording.Quote(first)}",
                "spell them alike if they are one, or else make their names differ by more"
            );
        }

        if (_firstByKey.TryAdd(key, name) && LooseAccent().IsMatch(key))
        {
            _keysWithLooseAccents.Add(key);
        }
    }

    /// <summary>The name without its case and its gaps. A gap between digits stays, so 1-11 is not 11-1.</summary>
    private static string KeyOf(string name)
    {
        string narrow = FullWidth().Replace(name, wide => $"{(char)(wide.Value[0] - FullWidthOffset)}");
        string evenGaps = Gap().Replace(narrow, " ");
        return GapNotBetweenDigits().Replace(evenGaps, "").ToUpperInvariant();
    }

    /// <summary>
    /// Whether the second key has some letter beyond ASCII wherever the first has a letter with loose accents, and is
    /// otherwise the same. Telling which letter would need Unicode's tables, which winnow runs without.
    /// </summary>
    private static bool MayCompose(string loose, string composed)
    {
        const char AnyLetter = '\uffff';
        string pattern = LooseAccent().Replace(loose, $"{AnyLetter}");
        return pattern.Length == composed.Length && pattern.Zip(composed, Fits).All(fits => fits);

        static bool Fits(char wanted, char found) => wanted == AnyLetter ? !char.IsAscii(found) : wanted == found;
    }

    [GeneratedRegex(@"[\uff01-\uff5e]")]
    private static partial Regex FullWidth();

    /// <summary>A letter with combining accents, a kana with its voicing mark, or a Hangul syllable in parts.</summary>
    [GeneratedRegex(@".[\u0300-\u036f\u3099\u309a\u1160-\u11ff]+")]
    private static partial Regex LooseAccent();

    /// <summary>Spaces, dashes, underscores, full stops, and characters that do not show.</summary>
    [GeneratedRegex(@"[\s\p{Pd}_.\p{Cf}]+")]
    private static partial Regex Gap();

    [GeneratedRegex(@"(?<!\d) | (?!\d)")]
    private static partial Regex GapNotBetweenDigits();

    /// <summary>An earlier name that differs only in whether its accents are loose. Null if there is none.</summary>
    private string? WithOtherAccents(string key)
    {
        string? other = LooseAccent().IsMatch(key)
            ? _firstByKey.Keys.FirstOrDefault(composed => MayCompose(key, composed))
            : _keysWithLooseAccents.Find(loose => MayCompose(loose, key));
        return other is null ? null : _firstByKey[other];
    }
}
