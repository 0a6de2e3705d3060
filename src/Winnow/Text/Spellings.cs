using System.Text.RegularExpressions;

namespace Winnow.Text;

/// <summary>
/// Refuses a second spelling of a name, such as <c>Flow meter</c> beside <c>flow-meter</c>. Taken for two things, one
/// instrument would be used twice at once; taken for one, two might be merged.
/// </summary>
/// <param name="kind">What the names stand for, as errors call it.</param>
internal sealed partial class Spellings(string kind)
{
    private readonly Dictionary<string, string> _firstByKey = [];

    public void Add(string name, Place place)
    {
        string key = KeyOf(name);
        if (_firstByKey.TryAdd(key, name) || _firstByKey[key] == name)
        {
            return;
        }

        throw place.Error(
            $"{Wording.Quote(name)} looks like another spelling of the {kind} {Wording.Quote(_firstByKey[key])}",
            "spell them alike if they are one, or else make their names differ by more"
        );
    }

    /// <summary>The name without its case and its gaps. A gap between digits stays, so 1-11 is not 11-1.</summary>
    private static string KeyOf(string name)
    {
        string evenGaps = Gap().Replace(name, " ");
        return GapNotBetweenDigits().Replace(evenGaps, "").ToUpperInvariant();
    }

    /// <summary>Spaces, dashes, underscores, and characters that do not show.</summary>
    [GeneratedRegex(@"[\s\p{Pd}_\p{Cf}]+")]
    private static partial Regex Gap();

    [GeneratedRegex(@"(?<!\d) | (?!\d)")]
    private static partial Regex GapNotBetweenDigits();
}
